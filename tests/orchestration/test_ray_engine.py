"""Real Ray, in a process of its own so that its settings cannot leak into other tests."""

import json
import os
import subprocess
import sys

import xarray as xr

from tests.seas import storm_file
from tests.shared import ROOT
from weather.storms import as_ensemble

SCRIPT = """
import json, sys
import skerry
from orchestration.ray_engine import ray_engine
from orchestration.voyage import plan_voyage
from skerry.voyage.options import Options
from skerry.voyage.recording import record_result
from skerry.voyage.request import Request
from tests.seas import EAST, START, WEST
from weather.sources import open_forecast

forecast, report = open_forecast([sys.argv[1]]), {}
with ray_engine(6) as engine:
    import ray

    for preset in ("paper", "default"):
        search = skerry.Search(preset, seed=7, generations=30, stops_early=False)
        request = Request(WEST, EAST, START, skerry.load_ship(), search=search)
        on_ray = record_result(request, forecast, plan_voyage(request.voyage(), forecast, engine))
        local = skerry.route(WEST, EAST, START, sys.argv[1], search=search)
        report[preset] = [json.loads(result.to_json()) for result in (on_ray, local)]
    coast, options = ((44, -63), (30, -75), START), {"fuel_price": 500, "compliant_fuel_price": 800}
    priced = Options.of(hire=3e4, **options)
    request = Request(*coast, skerry.load_ship(), "cost", None, search, priced)
    calm = open_forecast(["calm"])
    on_ray = record_result(request, calm, plan_voyage(request.voyage(), calm, engine))
    local = skerry.route(*coast, "calm", minimise="cost", search=search, hire=3e4, **options)
    report["zones"] = [json.loads(result.to_json()) for result in (on_ray, local)]
    wary = {"max_chance": 10, "rival": sys.argv[1]}
    for name, weather in (("modelled", sys.argv[1]), ("members", sys.argv[2])):
        search, own = skerry.Search(generations=20, stops_early=False), open_forecast(weather)
        asked = skerry.load_ship(), "time", None, search, Options.of(**wary)
        request = Request(WEST, EAST, START, *asked)
        on_ray = record_result(request, own, plan_voyage(request.voyage(), own, engine))
        local = skerry.route(WEST, EAST, START, weather, search=search, **wary)
        report[name] = [json.loads(result.to_json()) for result in (on_ray, local)]
    describe = lambda actor: (__import__("os").getpid(), actor.strategy)
    report["actors"] = ray.get([actor.__ray_call__.remote(describe) for actor in engine.actors])
print(json.dumps(report))
"""


def test_six_actors_with_their_own_strategies_give_the_local_route_to_the_bit(tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    with xr.open_dataset(storm_file(tmp_path)) as control:
        members = [control.assign(swh=control.swh * share) for share in (1, 0.9, 1.1, 1.2)]
        as_ensemble(members).to_netcdf(tmp_path / "members.nc")
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, storm_file(tmp_path), tmp_path / "members.nc"],
        cwd=ROOT,
        env={**os.environ, "HOME": str(home)},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    report = json.loads(done.stdout.splitlines()[-1])
    assert len({process for process, _ in report["actors"]}) == 6
    assert len({tuple(strategy) for _, strategy in report["actors"]}) == 6
    for case in ("paper", "default", "zones", "modelled", "members"):
        on_ray, local = report[case]
        assert on_ray["route"] == local["route"] and on_ray.get("outlook") == local.get("outlook")
        moves = on_ray["search"]["migrations"]
        assert moves == local["search"]["migrations"]
        assert {abs(move["source"] - move["target"]) for move in moves} == {1}
        assert len({move["epoch"] for move in moves}) > 1
    assert not [path for path in home.iterdir() if "ray" in path.name]
