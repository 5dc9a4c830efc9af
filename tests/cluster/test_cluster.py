"""Batches on a real two-node Ray cluster, with the list, the weather and the results in S3."""

import json
import math
import os
import re
import signal
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress

import numpy as np
import psutil
import pytest
import xarray as xr

import skerry
from keel.storage import locate
from skerry.batches.planning import batch
from tests.batches import SMALL, free_port, scrape, summary, timeless, until
from tests.cluster.rig import PYTHON_PATH, Driver, Gate, contents, prometheus, two_nodes
from tests.s3 import serve_s3
from tests.seas import storm_file
from tests.shared import ROOT

VOYAGES = 12
#: `skerry`, checkpointing at every barrier as if its searches were long.
EAGER = """
from functools import partial
from keel.storage import locate
from skerry import planner
from skerry.cli import main
planner.Policy = partial(planner.Policy, checkpoint_s=0)
main()
"""


@pytest.fixture(scope="module")
def s3():
    with serve_s3() as server, pytest.MonkeyPatch.context() as patch:
        patch.setenv("AWS_ENDPOINT_URL", server.endpoint)
        patch.setenv("SKERRY_WEATHER_DISK_MB", "0")  # or an earlier test's cache would answer
        subprocess.run([sys.executable, ROOT / "examples/batch/upload.py", server.url], check=True)
        yield server


@pytest.fixture(scope="module")
def cluster(s3, small_results):
    """Started after a local run has compiled, since an idle cluster is dear."""
    with two_nodes() as ask:
        yield ask


def locally(s3, out, **search):
    sources = (f"{s3.url}/{name}" for name in ("voyages.csv", "weather", out))
    assert len(batch(*sources, engine="local", search=skerry.Search(**search)).rows) == VOYAGES
    return contents(s3, out)


@pytest.fixture(scope="module")
def small_results(s3):
    return locally(s3, "small", islands=2, population=8)


def small_batch(s3, out, port):
    return (
        *("batch", f"{s3.url}/voyages.csv", "--weather", f"{s3.url}/weather", *SMALL),
        *("--out", f"{s3.url}/{out}", "--metrics-port", port, "--metrics-linger", 0),
    )


def results_written(s3, out):
    puts = (path for method, path, *_ in s3.requests if method == "PUT" and f"/{out}/" in path)
    return Counter(path for path in puts if path.endswith("/result.json"))


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def end(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def test_the_documented_job_uses_both_nodes_equals_local_and_feeds_the_dashboard(
    s3, cluster, tmp_path
):
    manual, port = (ROOT / "docs/how-to/deployment.md").read_text(), free_port()
    command = re.search(r"^ray job submit (?:.*\\\n)*.*", manual, re.MULTILINE)[0]
    environment = cluster("environment") | {"BUCKET": s3.url}
    del environment["RAY_ADDRESS"]
    shell = ["sh", "-c", command.replace("9464", str(port)).replace("0.0.0.0", "127.0.0.1")]
    with (
        prometheus(tmp_path, port) as query,
        Driver(shell, environment, tmp_path / "log") as job,
    ):
        with Gate(s3):
            job.until(lambda: query('skerry_voyages{state="running"} == 2'), "two were in flight")
        job.until(lambda: query(f'skerry_voyages{{state="ok"}} == {VOYAGES}'), "all were scraped")
        now = time.time()
        dashboard = json.loads((ROOT / "deploy/grafana/dashboards/skerry.json").read_text())
        queries = [t["expr"] for panel in dashboard["panels"] for t in panel.get("targets", ())]
        for asked in queries:
            filled = re.sub(r"\$__\w+", "5m", asked).replace("$slot", "0")
            values = [float(series["value"][1]) for series in query(filled, now)]
            assert values, asked
            assert all(map(math.isfinite, values)), asked
        assert len(queries) > 20
        alerts = query("ALERTS")
        last, expected = scrape(port), locally(s3, "local")
        job.succeed()
    assert {alert["metric"]["alertname"] for alert in alerts} == {"SkerryForecastStale"}
    assert len({node for _, node, _ in job.starts}) == 2
    assert contents(s3, "results") == expected
    searches = [file["search"] for name, file in expected.items() if name.endswith("result.json")]
    moves = [move for search in searches for move in search["migrations"]]
    assert last["skerry_evaluations_total"] == sum(search["evaluations"] for search in searches)
    assert last["skerry_migrations_total"] == len(moves)
    assert last["skerry_improving_migrations_total"] == sum(move["improved"] for move in moves)
    assert last["skerry_weather_read_bytes_total"] > 0


def test_a_row_with_its_own_files_in_s3_equals_route_to_the_bit(s3, cluster, tmp_path):
    folder, depart = locate(s3.url) / "options", "2026-01-05T06:00Z"
    ring = [[-41, 29], [-39, 29], [-39, 31], [-41, 31], [-41, 29]]
    (folder / "area.json").write(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    lat, lon = np.arange(25, 35, 0.05), np.arange(-48, -28, 0.05)
    bank = (abs(lat[:, None] - 30.5) < 1.2) & (abs(lon + 35) < 0.5)
    grid = xr.Dataset({"z": (("lat", "lon"), np.where(bank, -5, -4000))}, {"lat": lat, "lon": lon})
    (folder / "depth.nc").write(bytes(grid.to_netcdf(engine="netcdf4")))
    (folder / "list.csv").write(
        "id,from,to,depart,no_go,depth,minimise,fuel_price,hire\n"
        f'v,"30,-45","30,-31",{depart},area.json,depth.nc,cost,600,20000\n'
    )
    command = ["ray", "job", "submit", "--", "skerry", "batch", folder / "list.csv", *SMALL]
    command += ["--weather", f"{s3.url}/weather", "--out", folder / "out"]
    environment = cluster("environment")
    del environment["RAY_ADDRESS"]
    with Driver(command, environment, tmp_path / "log") as job:
        job.succeed()
    asked = "30,-45", "30,-31", depart, f"{s3.url}/weather"
    aim = {"minimise": "cost", "fuel_price": 600, "hire": 20000}
    aim["search"] = skerry.Search(islands=2, population=8)
    files = {"no_go": (folder / "area.json").url, "depth": (folder / "depth.nc").url}
    row = contents(s3, "options/out/v")["/result.json"]
    del row["batch"]
    assert row == timeless(skerry.route(*asked, **aim, **files).to_json())
    for name, file in files.items():  # each of them shaped it
        assert skerry.route(*asked, **aim, **{name: file}).cost.total < row["cost"]["total"]


def test_nothing_is_lost_with_an_actor_then_a_node_then_the_store(
    s3, cluster, small_results, tmp_path
):
    port = free_port()
    command = ["skerry", *small_batch(s3, "faults", port)]
    with Driver(command, cluster("environment"), tmp_path / "log") as run:

        def metric(name):
            return scrape(port).get(f"skerry_{name}", 0)

        with Gate(s3) as gate:
            run.until(lambda: len(gate.held) >= 2 and len(run.starts) >= 2, "both nodes wrote")
            run.until(lambda: cluster("demand") == VOYAGES - 2, "the rest were demanded")
            voyage, _, process = run.starts[0]
            os.kill(int(process), signal.SIGKILL)
            run.until(lambda: [s[0] for s in run.starts].count(voyage) > 1, "it was replayed")
            cluster("kill node")
            run.until(lambda: metric("retries_total{cause=lost}") >= 2, "the node was missed")
            joined = cluster("add node")[:8]
            run.until(lambda: joined in {s[1] for s in run.starts}, "the new node was used")
            outage = s3.inject(503, math.inf)
        run.until(lambda: metric("retries_total{cause=storage}"), "the outage was met")
        assert metric("actor_restarts_total") == 2
        s3.faults.remove(outage)
        run.succeed()
    assert run.said.count("failed to start") <= 2
    assert contents(s3, "faults") == small_results
    assert list(results_written(s3, "faults").values()) == [1] * VOYAGES
    until(lambda: cluster("demand") == 0, "the demand to go")


@pytest.mark.slow
@pytest.mark.parametrize("ray", ["cluster", "embedded"])
def test_a_killed_driver_is_resumed_whatever_it_left_running(
    s3, small_results, tmp_path, request, ray
):
    environment = os.environ | PYTHON_PATH
    if ray == "cluster":
        environment = request.getfixturevalue("cluster")("environment")
    command = [sys.executable, "-c", EAGER, *small_batch(s3, ray, free_port())]

    def done():
        begun = f"{ray}/summary.csv" in s3.keys()  # noqa: SIM118
        lines = summary((locate(s3.url) / ray / "summary.csv").read()) if begun else []
        return sum(line["status"] != "pending" for line in lines)

    def checkpointed():
        return any(key.startswith(f"{ray}/.checkpoints/") for key in s3.keys())  # noqa: SIM118

    with Gate(s3, free=3) as gate, Driver(command, environment, tmp_path / "killed") as killed:
        killed.until(lambda: done() == 3 and gate.held, "three were done and one was held")
        time.sleep(3)  # so that no checkpoint is left of those that are done
        killed.until(checkpointed, "one was saved")
        left = psutil.Process(killed.pid).children(recursive=True)
        request.addfinalizer(lambda: end(left))  # some of an embedded Ray's take a minute to go
        actors = [psutil.Process(int(process)) for *_, process in killed.starts]
        killed.kill()
        until(lambda: all(map(has_ended, actors)), "its actors to end")
    with Driver(command, environment, tmp_path / "rerun") as rerun:
        rerun.succeed()
    assert "3 have a result already" in rerun.said
    assert re.search(r"\w+-\w+: resuming after epoch", rerun.said)
    assert contents(s3, ray) == small_results
    assert list(results_written(s3, ray).values()) == [1] * VOYAGES


@pytest.mark.slow
def test_a_folder_on_the_drivers_disk_gets_the_same_files(s3, cluster, small_results, tmp_path):
    (tmp_path / "weather").mkdir()
    (tmp_path / "weather/__init__.py").write_text("raise SystemExit('a package of the user')")
    command = ["skerry", *small_batch(s3, "unused", free_port()), "--out", "out"]
    with Driver(command, cluster("environment"), tmp_path / "log") as run:
        run.succeed()
    files = (file for file in (tmp_path / "out").rglob("*") if file.is_file())
    written = {f"/{file.relative_to(tmp_path / 'out')}": file.read_bytes() for file in files}
    written |= {name: timeless(data) for name, data in written.items() if name.endswith(".json")}
    assert written == small_results


@pytest.mark.slow
def test_actors_last_between_rounds_and_idle_ones_take_islands(cluster, tmp_path):
    command = [sys.executable, "-m", "tests.cluster.rounds", storm_file(tmp_path), tmp_path]
    with Driver(command, cluster("environment"), tmp_path / "log") as driver:
        driver.succeed()
    assert json.loads(re.search(r"^\{.*", driver.said, re.MULTILINE)[0]) == {
        "same actors": True,
        "carried": "aaaabbbaba",
        "same answers": True,
        "islands here": [0, 2, 4],
        "poison": ["lost", 2],
        "restarts": 3,
    }
    assert "lent: the actor of island 1 was lost" in driver.said
