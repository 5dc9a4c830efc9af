"""The three experiments of Zhou et al. (2023), in the demo's generated storms.

    python examples/paper_experiments.py [FOLDER]

It prints a table over ten seeds and draws the median seed of each experiment.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import skerry

SEEDS = range(10)
LISBON, DEPART = (39, -10), "2018-11-01T00:00Z"
#: Each is a start, an objective and the search's settings.
RUNS = {
    "least time": ((12, -65), "time", {}),
    "least fuel": ((12, -65), "fuel", {}),
    "annealing, no mutation": ((11, -67), "time", {"mutation": False}),
    "neither": ((11, -67), "time", {"mutation": False, "annealing": False}),
}
NAMES = {"great_circle": "great circle", "rhumb_line": "rhumb line"}


def plan(weather, run, preset, seed):
    start, minimise, settings = RUNS[run]
    search = skerry.Search(preset, seed, **settings)
    return skerry.route(start, LISBON, DEPART, weather, minimise=minimise, search=search)


def objective(result):
    return result.route.fuel_t if result.inputs["minimise"] == "fuel" else result.route.duration_h


def median_of(results):
    return sorted(results, key=objective)[len(results) // 2]


def row(name, routes):
    hours, fuel, nm = (
        np.array([getattr(r, key) for r in routes])
        for key in ("duration_h", "fuel_t", "distance_nm")
    )
    print(
        f"| {name} | {np.median(hours):.1f} ({hours.min():.1f} to {hours.max():.1f}) "
        f"| {np.median(fuel):.1f} | {np.median(nm):,.0f} "
        f"| {np.median([r.risk for r in routes]):.2f} "
        f"| {sum(r.safe for r in routes)} of {len(routes)} |"
    )


def draw(panels, label, route, history=None, **style):
    track, convergence, speed, course, waves = panels
    legs = route.waypoints[:-1]
    hours = [(w.time - legs[0].time).total_seconds() / 3600 for w in route.waypoints]
    track.plot(
        [w.lon for w in route.waypoints], [w.lat for w in route.waypoints], label=label, **style
    )
    for axes, key in ((speed, "calm_speed_kn"), (course, "course_deg"), (waves, "max_wave_m")):
        axes.stairs([getattr(leg, key) for leg in legs], hours, baseline=None, **style)
    if history:
        bests = np.array([[b or np.inf for b in island.best] for island in history.islands])
        convergence.plot(
            np.array(history.epoch_evaluations) / 1e3, bests.min(axis=0), ".-", **style
        )


def main(folder):
    skerry.demo(folder, engine="local")
    weather = folder / "generated_weather.nc"
    found = {
        (run, preset): [plan(weather, run, preset, seed) for seed in SEEDS]
        for run in RUNS
        for preset in ("paper", "default")
        if preset == "paper" or run.startswith("least")
    }
    print("| route | hours: median (range) | fuel t | nm | risk | safe |\n|" + " --- |" * 6)
    for (run, preset), results in found.items():
        row(f"{run}, {preset} preset", [result.route for result in results])
        for key, name in NAMES.items() if run.startswith("least") and preset == "paper" else ():
            row(f"{run}, {name}", [result.baselines[key] for result in results])

    figure = Figure((15, 8.5), dpi=80, layout="constrained")
    figure.suptitle("The paper's experiments. Generated storms and an illustrative S-175.")
    rows = figure.subplots(3, 5, width_ratios=(1.5, 1, 1, 1, 1))
    experiments = (
        [("least time", "paper"), ("least time", "default")],
        [("least fuel", "paper"), ("least fuel", "default")],
        [("annealing, no mutation", "paper"), ("neither", "paper")],
    )
    for panels, shown, unit in zip(rows, experiments, ("h", "t", "h"), strict=True):
        for key, colour in zip(shown, ("#0072b2", "#000000"), strict=True):
            result = median_of(found[key])
            draw(panels, "{}, {} preset".format(*key), result.route, result.search, color=colour)
        for (key, name), colour in zip(NAMES.items(), ("#d55e00", "#009e73"), strict=True):
            baseline = median_of(found[shown[0]]).baselines[key]
            draw(panels, name, baseline, color=colour, linestyle="--")
        panels[4].axhline(4.6, color="#b3001b", linewidth=0.8)
        panels[0].legend(fontsize=8)
        titles = (
            "Track",
            f"Best safe route, {unit}",
            "Setting, kn",
            "Course, °",
            "Waves and limit, m",
        )
        units = ("longitude", "thousand evaluations", "hours", "hours", "hours")
        for axes, title, along in zip(panels, titles, units, strict=True):
            axes.set(title=title, xlabel=along)
    figure.savefig(folder / "paper_experiments.png")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "out/paper"))
