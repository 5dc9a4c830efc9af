"""A two-node Ray cluster, an S3 server with the example in it, and a Prometheus, on loopback."""

import json
import os
import re
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from urllib.parse import urlencode
from urllib.request import urlopen

import pytest
import yaml

from tests.batches import free_port, timeless, until
from tests.shared import ROOT

PYTHON_PATH = {"PYTHONPATH": str(ROOT)}  # so that workers run this checkout, and find `tests`


@contextmanager
def two_nodes():
    """Gives a function that passes a command to tests/cluster/keeper.py."""
    ours, theirs = os.pipe()
    keeper = subprocess.Popen(
        [sys.executable, "-m", "tests.cluster.keeper", str(theirs)],
        env=os.environ | PYTHON_PATH,
        stdin=subprocess.PIPE,
        pass_fds=[theirs],
        text=True,
    )
    os.close(theirs)
    with keeper, os.fdopen(ours) as answers:

        def ask(command):
            print(command, file=keeper.stdin, flush=True)
            return json.loads(answers.readline())

        yield ask


class Driver(subprocess.Popen):
    """A command whose output can be read while it runs."""

    def __init__(self, command, environment, log):
        self._log = log
        with log.open("w") as file:
            super().__init__(
                list(map(str, command)), env=environment, cwd=log.parent, stdout=file, stderr=file
            )

    def __exit__(self, *_):
        self.kill()
        self.wait()

    @property
    def said(self):
        return self._log.read_text()

    @property
    def starts(self):
        """The voyage, node and process of each attempt."""
        return re.findall(r"(\S+): started on node (\w+), process (\d+)", self.said)

    def until(self, condition, what):
        def met():
            ended, value = self.poll() is not None, condition()
            assert value or not ended, f"it ended before {what}:\n{self.said}"
            return value

        return until(met, what)

    def succeed(self):
        assert self.wait(600) == 0, self.said


class Gate:
    """Holds workers in the middle of writing their voyages, after letting `free` of them by."""

    def __init__(self, s3, free=0):
        self.held, self._free, self._open = [], free, threading.Event()
        self._s3 = s3

    def __enter__(self):
        self._fault = self._s3.inject(self._hold, float("inf"), "/route.gpx")
        return self

    def __exit__(self, *_):
        self._s3.faults.remove(self._fault)
        self._open.set()

    def _hold(self):
        self._free -= 1
        if self._free < 0:
            self.held.append(threading.current_thread())
            self._open.wait()


def contents(s3, out):
    """Every object below `out`, but for the seconds that results record."""
    found = {}
    for key in [key for key in s3.keys() if key.startswith(f"{out}/")]:  # noqa: SIM118
        data = s3.client.get_object(Bucket=s3.bucket, Key=key)["Body"].read()
        found[key.removeprefix(out)] = timeless(data) if key.endswith(".json") else data
    return found


@contextmanager
def prometheus(folder, target_port):
    """Runs deploy/'s configuration with another target, and gives a function to query it."""
    if not shutil.which("prometheus"):
        pytest.skip("prometheus is not installed")
    shutil.copy(ROOT / "deploy/prometheus/alerts.yml", folder)
    settings = yaml.safe_load((ROOT / "deploy/prometheus/prometheus.yml").read_text())
    settings["global"] = {"scrape_interval": "500ms", "evaluation_interval": "500ms"}
    settings["scrape_configs"][0]["static_configs"][0]["targets"] = [f"127.0.0.1:{target_port}"]
    (folder / "prometheus.yml").write_text(yaml.safe_dump(settings))
    address = f"127.0.0.1:{free_port()}"

    def query(expression, at=None):
        asked = urlencode({"query": expression} | ({"time": at} if at else {}))
        with urlopen(f"http://{address}/api/v1/query?{asked}", timeout=60) as answer:
            return json.load(answer)["data"]["result"]

    command = ["prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=data"]
    with Driver([*command, f"--web.listen-address={address}"], None, folder / "served") as server:
        server.until(lambda: "ready to receive" in server.said, "Prometheus was ready")
        yield query
