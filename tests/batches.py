"""Voyage lists for tests, and ways to look at what a batch wrote."""

import csv
import io
import json
import socket
import time
from urllib.request import urlopen

from prometheus_client.parser import text_string_to_metric_families

#: A small search, as options of `skerry batch`.
SMALL = ("--islands", "2", "--population", "8")


def voyage_list(count):
    """Crossings of the sea in `tests.seas.storm_file`, both for least time and for least fuel."""
    lines = ["id,from,to,depart,minimise,arrive_by"]
    for i in range(count):
        goal = "fuel,2020-01-06T12:00Z" if i % 3 == 2 else "time,"
        lines.append(
            f'v{i},"{28 + i % 5},-55","{32 - i % 4},-31",2020-01-01T{i % 24:02}:00Z,{goal}'
        )
    return "\n".join(lines) + "\n"


def summary(data):
    return list(csv.DictReader(io.StringIO(data.decode())))


def timeless(data):
    """A `result.json` without the only figures that may differ from run to run."""
    result = json.loads(data)
    del result["search"]["seconds"], result["search"]["stage_seconds"]
    return result


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def samples(text):
    """Values by series, written like skerry_voyages{state=ok}."""
    found = {}
    for family in text_string_to_metric_families(text):
        for name, labels, value, *_ in family.samples:
            said = ",".join(f"{key}={text}" for key, text in sorted(labels.items()))
            found[f"{name}{{{said}}}" if said else name] = value
    return found


def scrape(port):
    try:
        with urlopen(f"http://127.0.0.1:{port}/metrics", timeout=10) as answer:
            return samples(answer.read().decode())
    except OSError:
        return {}


def until(condition, what, seconds=300):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.1)
    return value
