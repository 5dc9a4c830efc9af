"""Where a warm `skerry route` spends its time, and its peak memory.

Run `python -m benchmarks.voyage`. It plans Durban to Mauritius on real weather from ../shared.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

WEATHER = Path(__file__).parent.parent.parent / "shared" / "data" / "weather"


def run(folder):
    command = [sys.executable, "-m", "skerry", "route", "--from", "-29.95,31.25"]
    command += ["--to", "-20.1,57.35", "--depart", "2016-03-01T12:00Z", "--minimise", "fuel"]
    command += ["--arrive-by", "2016-03-06T02:00Z", "--out", folder]
    for part in ("wave", "wind"):
        command += ["--weather", WEATHER / f"ww3_swindian_20160301_{part}.grb"]
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    if status:
        raise SystemExit("skerry route failed")
    stages = json.loads(Path(folder, "result.json").read_text())["search"]["stage_seconds"]
    return seconds, usage.ru_maxrss / 1e3, stages


def main():
    if not WEATHER.exists():
        raise SystemExit("This needs ../shared/data/weather.")
    with TemporaryDirectory() as folder:
        seconds, megabytes, stages = min((run(folder) for _ in range(4)), key=lambda r: r[0])
    subprocess.run([sys.executable, "-c", "import skerry.planning"], check=True)
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import skerry.cli, skerry.planning"], check=True)
    stages = {"start-up": time.perf_counter() - began, **stages}
    stages["drawing and writing"] = seconds - sum(stages.values())
    print(f"{seconds:.2f} s, {megabytes:.0f} MB at most")
    for name, part in stages.items():
        print(f"  {name}: {part:.2f} s, {part / seconds:.0%}")


if __name__ == "__main__":
    main()
