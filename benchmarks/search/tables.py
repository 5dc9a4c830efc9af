"""Turns the measurements into the tables and the plot of docs/reference/search-quality.md."""

import numpy as np
from matplotlib.figure import Figure

from benchmarks.search.measure import ALONE, ONE, best_ranked, references, time_to_target
from benchmarks.search.suite import GROUPS

_COLOURS = ("#000000", "#e69f00", "#0072b2", "#009e73", "#cc79a7")


def best_known(case, found):
    """The least cost of any route that the referee did not fault.

    Where it faults all of Skerry's own, as for a voyage that it cannot sail, every route counts.
    """
    runs = [
        *found["skerry"],
        *references(found),
        *(r for part in found["parts"].values() for r in part),
    ]
    if any(run.get("referee") == "agrees" for run in found["skerry"]):
        runs = [run for run in runs if run.get("referee") in (None, "agrees")]
    return case.known or min(run["cost"] for run in runs if run["cost"])


def _gap(cost, best):
    return 100 * (cost / best - 1) if cost else np.inf


def _show(gap):
    return f"{gap:.3f}" if np.isfinite(gap) else "none"


def _middle(values):
    return np.sort(values)[len(values) // 2]


def _table(heading, rows):
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def _ratios(found, best):
    """By seed: the best rival's time to the target over Skerry's, and whether one got there."""
    for own, *rivals in zip(found["skerry"], *found["rivals"].values(), strict=False):
        if rivals:
            theirs = min(time_to_target(rival["curve"], best) for rival in rivals)
            yield (
                min(theirs, rivals[0]["seconds"]) / time_to_target(own["curve"], best),
                theirs < np.inf,
            )


def tables(results):
    groups = {
        name: [(c, results[c.name]) for c in cases if c.name in results]
        for name, cases in GROUPS.items()
    }
    summary, voyages = [], []
    for name, cases in groups.items():
        gaps, ratios = [], []
        for case, found in cases:
            best, runs = best_known(case, found), found["skerry"]
            own = [_gap(run["cost"], best) for run in runs]
            soon = [time_to_target(run["curve"], best_ranked(found)) for run in runs]
            ratio, reached = (
                sorted(mine)[(len(mine) - 1) // 2]
                if (mine := list(_ratios(found, best_ranked(found))))
                else (0, False)
            )
            gaps, ratios = gaps + own, ratios + [ratio] * bool(mine)
            voyages.append(
                [
                    case.name,
                    name,
                    f"{best:.2f} {'h' if case.minimise == 'time' else 't'}",
                    _show(np.median(own)),
                    _show(max(own)),
                    _show(_gap(found["lattice"]["cost"], best)),
                    f"{np.median([run['seconds'] for run in runs]):.2f}",
                    f"{np.median(soon):.2f}",
                    f"{'' if reached else 'over '}{ratio:.1f}" if mine else "",
                ]
            )
        verdicts = [run.get("referee") for _, found in cases for run in found["skerry"]]
        if gaps:
            summary.append(
                [
                    name,
                    len(gaps),
                    _show(np.median(gaps)),
                    _show(max(gaps)),
                    int(np.isinf(gaps).sum()),
                    f"{verdicts.count('agrees')} of {len(verdicts)}",
                    f"{np.median(ratios):.1f}" if ratios else "",
                    f"{sum(r >= 10 for r in ratios)} of {len(ratios)}" if ratios else "",
                ]
            )
    heading = ["voyages", "runs", "median gap %", "worst gap %", "unsafe or late", "referee agrees"]
    detail = [
        "voyage",
        "group",
        "best known",
        "median gap %",
        "worst gap %",
        "lattice gap %",
        "search s",
    ]
    return "\n\n".join(
        [
            _table([*heading, "median lead, at least", "lead of 10 or more"], summary),
            _table(
                ["method", "median gap %", "worst gap %", "no safe, timely route", "evaluations"],
                _methods(groups["unseen"]),
            ),
            _table(
                ["islands", "runs", "median gap %", "95th percentile", "worst"],
                _islands(groups["unseen"]),
            ),
            _table([*detail, "s to 0.5%", "lead"], voyages),
        ]
    )


def _islands(cases):
    """Six against one, and migration against none, on every seed and at equal evaluations."""
    for name in ("six", ALONE, ONE):
        gaps = [
            _gap(run["cost"], best_known(case, found))
            for case, found in cases
            for run in found["parts"].get(name, found["skerry"])
        ]
        yield [name, len(gaps), *map(_show, np.quantile(gaps, [0.5, 0.95, 1], method="nearest"))]


def _methods(cases):
    """Every method on the seeds that all of them ran. Rivals are read at Skerry's own time."""
    gaps, evaluations = {}, {}
    for case, found in cases:
        best = best_known(case, found)
        own = found["skerry"][: len(found["parts"]["no annealing"])]
        for name, runs in {"Skerry": own, **found["parts"]}.items():
            runs = runs[: len(own)]
            gaps.setdefault(name, []).extend(_gap(run["cost"], best) for run in runs)
            evaluations.setdefault(name, []).extend(run["evaluations"] for run in runs)
        for name, runs in found["rivals"].items():
            for mine, run in zip(own, runs, strict=True):
                cost = min(
                    (c for seconds, c in run["curve"] if seconds <= mine["seconds"]), default=None
                )
                gaps.setdefault(name, []).append(_gap(cost, best_ranked(found)))
    return [
        [
            name,
            _show(_middle(values)),
            _show(max(filter(np.isfinite, values), default=np.inf)),
            f"{np.isinf(values).sum()} of {len(values)}",
            f"{np.mean(evaluations[name]):,.0f}" if name in evaluations else "",
        ]
        for name, values in gaps.items()
    ]


def plot(results, path):
    cases = [case for case in GROUPS["unseen"] if case.name in results]
    figure = Figure((11, 12), dpi=90, layout="constrained")
    grid = figure.subplots(6, 4, sharex=True, sharey=True)
    for axes, case in zip(grid.flat, cases, strict=False):
        found = results[case.name]
        best = best_ranked(found)
        for colour, (name, runs) in zip(
            _COLOURS, {"Skerry": found["skerry"], **found["rivals"]}.items(), strict=True
        ):
            axes.plot([], [], color=colour, label=name)
            for curve in (np.array(run["curve"]) for run in runs if run["curve"]):
                gaps = np.maximum(100 * (np.minimum.accumulate(curve[:, 1]) / best - 1), 0.003)
                axes.step(
                    curve[:, 0], gaps, ".-", where="post", color=colour, linewidth=0.8, markersize=2
                )
        axes.axhline(0.5, color="grey", linestyle=":")
        axes.set(xscale="log", yscale="log", xlim=(0.003, 4), ylim=(0.002, 40))
        axes.set_title(case.name, fontsize=10)
    figure.legend(*grid.flat[0].get_legend_handles_labels(), loc="outside upper right", ncols=5)
    figure.suptitle("Unseen voyages in real weather; the ship is illustrative", x=0.02, ha="left")
    figure.supxlabel("CPU seconds")
    figure.supylabel("Gap to best known, %")
    figure.savefig(path)
