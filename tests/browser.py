"""Headless Chromium, kept off the network. Tests skip where it is not installed."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

_QUIET = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


@contextmanager
def chromium():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not found:
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=found, args=_QUIET)
        yield browser
        browser.close()


@contextmanager
def opened(browser, path, width=1280):
    """A page which, by the time it is left, must have logged nothing and asked for nothing."""
    page = browser.new_page(viewport={"width": width, "height": 1000}, offline=True)
    faults, requests = [], []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    if page.locator("#map").count():
        page.wait_for_selector("#map[data-ready]", timeout=60_000)
    yield page
    page.close()
    assert not faults, faults
    assert requests == [path.as_uri()], requests
