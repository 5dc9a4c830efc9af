"""The world list on Ray against local processes: throughput, memory and the driver's load.

    python -m benchmarks.batch DIR [--voyages 100] [--ray-only]

DIR is that of `benchmarks.world`. It plans a tenth of the list on an embedded Ray, then the whole
list, then the whole again split between local processes, one pinned to each core. Many short
voyages then load the driver, and last come rows that are answered at once, with no search.
Every time includes the start. It needs Linux, and an idle machine.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import Any

import psutil

from benchmarks.size import sized
from benchmarks.world import ROOT, SHIPS, store_weather, write_list
from keel.times import from_epoch_hours
from orchestration.ray_workers import REPORTS_A_SECOND
from weather.sources import open_forecast

HOPS, INSTANT = sized(300, 4), sized(5000, 4)
ROLES = {"VoyageActor": "actors", "raylet/raylet": "raylet", "gcs/gcs_server": "GCS"}


def peak_mb() -> float:
    """This process's own; `getrusage` would give its parent's if that were larger."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def shared_mb() -> float:
    """Ray's object store is in /dev/shm, and keeps each page that it has ever used."""
    return shutil.disk_usage("/dev/shm").used / 1e6


def drive(engine: str, out: Path) -> None:
    """Runs one batch in this process, and prints what it cost here."""
    from benchmarks.instant_rows import InstantRow
    from skerry.batches import run
    from skerry.batches.planning import batch

    if out.name.startswith("instant"):
        run.RowWork = InstantRow
    done = batch(out.with_suffix(".csv"), out.parent / "weather", out, engine=engine, progress=True)
    spent = {"cpu_s": time.process_time(), "peak_mb": peak_mb()}
    print(json.dumps({"spent": spent, "counts": done.counts}))


@dataclass
class Run:
    out: Path
    voyages: int
    process: subprocess.Popen[bytes]
    began: float = field(default_factory=time.perf_counter)
    seconds: float = 0.0
    children: dict[int, tuple[str, float]] = field(default_factory=dict)  # role and CPU seconds
    shared_before_mb: float = field(default_factory=shared_mb)
    store_mb: float = 0.0
    spent: dict[str, float] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)

    def sample(self) -> None:
        with suppress(psutil.Error):
            for child in psutil.Process(self.process.pid).children(recursive=True):
                with suppress(psutil.Error, OSError):
                    if name := "".join(child.cmdline()[:1]):
                        role = next((r for key, r in ROLES.items() if key in name), "rest of Ray")
                        self.children[child.pid] = role, sum(child.cpu_times()[:2])

    @property
    def cpu_s(self) -> dict[str, float]:
        totals = dict.fromkeys([*ROLES.values(), "rest of Ray"], 0.0)
        for role, seconds in self.children.values():
            totals[role] += seconds
        return {"driver": self.spent["cpu_s"], **totals}


def start(out: Path, engine: str, rows: list[str], cores: list[int]) -> Run:
    out.with_suffix(".csv").write_text(
        "\n".join(["id,from,to,depart,ship,minimise,arrive_by", *rows])
    )
    command = [sys.executable, "-m", "benchmarks.batch", ".", "--drive", engine, str(out)]
    settings = {"RAY_ADDRESS": "local", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    settings["PYTHONPATH"] = str(ROOT)
    with out.with_suffix(".log").open("w") as log:
        process = subprocess.Popen(
            ["taskset", "--cpu-list", ",".join(map(str, cores)), *command],
            env=os.environ | settings,
            stdout=log,
            stderr=log,
        )
    return Run(out, len(rows), process)


def finish(*runs: Run) -> tuple[Run, ...]:
    sampled_at = 0.0
    while going := [run for run in runs if not run.seconds]:
        time.sleep(0.05)
        if due := time.perf_counter() - sampled_at > 1:
            sampled_at = time.perf_counter()
        for run in going:
            run.store_mb = max(run.store_mb, shared_mb() - run.shared_before_mb)
            if run.process.poll() is not None:
                run.seconds = time.perf_counter() - run.began
            elif due:
                run.sample()
    for run in runs:
        said = run.out.with_suffix(".log").read_text()
        if run.process.returncode or not (last := re.search(r'^\{"spent.*', said, re.MULTILINE)):
            sys.exit(said[-3000:])
        report = json.loads(last[0])
        run.spent, run.counts = report["spent"], Counter(report["counts"])
        print(f"{run.out.name}: {dict(run.counts)} in {run.seconds:.1f} s", flush=True)
    return runs


def routes(*runs: Run) -> dict[str, Any]:
    files = (file for run in runs for file in run.out.glob("*/result.json"))
    return {file.parent.name: json.loads(file.read_text())["route"] for file in files}


def compare(ray: Run, alone: tuple[Run, ...]) -> None:
    on_ray, local = routes(ray), routes(*alone)
    same = sum(route == local.get(name) for name, route in on_ray.items())
    print(f"\nRoutes equal to the bit on both engines: {same} of {ray.voyages}")

    ray_rate, local_rate = ray.voyages / ray.seconds, sum(r.voyages / r.seconds for r in alone)
    print(f"Voyages a second: Ray {ray_rate:.3f}, {len(alone)} local processes {local_rate:.3f}")
    print(f"Throughput: {ray_rate / local_rate:.1%} of local")
    ray_busy = sum(ray.cpu_s.values()) / ray.seconds / len(alone)
    local_busy = sum(run.spent["cpu_s"] / run.seconds for run in alone) / len(alone)
    print(f"Share of the cores used: Ray {ray_busy:.0%}, local {local_busy:.0%}")
    if local_busy < 0.9:
        print("The machine was not idle, so that throughput says nothing.")


def report(ray: Run, tenth: Run, loads: dict[str, list[Run]]) -> None:
    small_mb, large_mb = tenth.spent["peak_mb"], ray.spent["peak_mb"]
    print(
        f"Driver's peak memory: {small_mb:.0f} MB at {tenth.voyages}, {large_mb:.0f} MB at "
        f"{ray.voyages}: {large_mb / small_mb - 1:+.1%}"
    )

    further = ray.voyages - tenth.voyages
    each_s = {role: (cpu_s - tenth.cpu_s[role]) / further for role, cpu_s in ray.cpu_s.items()}
    print(f"\n{'CPU':12} {'in all, s':>10} {'for each further voyage, ms':>28}")
    for role, cpu_s in ray.cpu_s.items():
        print(f"{role:12} {cpu_s:10.1f} {1000 * each_s[role]:28.1f}")
    print(f"Object store: {ray.store_mb:.1f} MB at its fullest.")
    # On two cores most of that is the driver's idle polling, which more voyages do not add to.
    print(f"By that, the driver feeds {each_s['actors'] / each_s['driver']:,.0f} cores on paper.")
    for name, (many, few) in loads.items():
        busy_s = (many.cpu_s["driver"] - few.cpu_s["driver"]) / (many.voyages - few.voyages)
        fed = each_s["actors"] * (1 / busy_s - REPORTS_A_SECOND)  # each counted as a whole voyage
        rate = (many.voyages - few.voyages) / (many.seconds - few.seconds)
        print(
            f"With {name}, {rate:.0f} a second, it takes {1000 * busy_s:.2f} ms for each, "
            f"and feeds {fed:,.0f} cores on paper."
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--voyages", type=int, default=100)
    parser.add_argument("--ray-only", action="store_true")
    parser.add_argument("--drive", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.drive:
        return drive(options.drive[0], Path(options.drive[1]))
    cores = sorted(os.sched_getaffinity(0))
    if options.voyages < sized(10, 1) * len(cores):
        parser.error(f"give at least {10 * len(cores)} voyages")
    print(f"{options.voyages} voyages on {len(cores)} cores", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if not (weather := options.folder.absolute() / "weather").exists():
            weather.parent.mkdir(parents=True, exist_ok=True)
            store_weather(weather.parent, ROOT)
        (folder / "weather").symlink_to(weather)
        os.environ["SKERRY_CHARTS"] = str(weather.parent / "charts")
        first = from_epoch_hours((forecast := open_forecast(weather)).first_h)
        print(f"{'Generated' if forecast.generated else 'Real'} weather and illustrative ships.")
        write_list(listed := folder / "listed.csv", options.voyages, 2, first)
        rows = listed.read_text().splitlines()[1:]
        finish(start(folder / "warm-up", "local", rows[1:2], cores))
        (tenth,) = finish(start(folder / "ray-tenth", "ray", rows[: len(rows) // 10 or 1], cores))
        (ray,) = finish(start(folder / "ray", "ray", rows, cores))
        shares = {core: rows[i :: len(cores)] for i, core in enumerate(cores)}
        if not options.ray_only:
            runs = [
                start(folder / f"local-{c}", "local", share, [c]) for c, share in shares.items()
            ]
            compare(ray, finish(*runs))
        hops = [
            f"h{i},LKCMB,INNSA,{first + timedelta(minutes=i):%FT%RZ},{SHIPS[i % 5]},time,"
            for i in range(INSTANT)
        ]
        loads = {}
        for name, count in (("short voyages", HOPS), ("instant rows", INSTANT)):
            (many,) = finish(start(folder / f"{name}-1", "ray", hops[:count], cores))
            (few,) = finish(start(folder / f"{name}-10", "ray", hops[: count // 10 or 1], cores))
            loads[name] = [many, few]
        report(ray, tenth, loads)


if __name__ == "__main__":
    main()
