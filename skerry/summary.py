"""The closing table: a route beside its baselines."""

from rich import box
from rich.console import Console
from rich.table import Table

from keel.times import show_time
from skerry.result import Result, Route

BASELINE_NAMES = {
    "shortest": "Shortest",
    "great_circle": "Great circle",
    "rhumb_line": "Rhumb line",
}
_HEADLINES = {
    "ok": ("OK: within the ship's limits and clear of land", "bold green"),
    "late": ("LATE: the deadline cannot be met. This is the best attempt", "bold yellow"),
    "unsafe": ("UNSAFE: no safe route was found. Do not sail this best attempt", "bold red"),
}


def remark(route: Route) -> str:
    """Whether a route could be sailed, and if not why, in a few words."""
    faults = (
        ("over land", route.over_land),
        ("closed water", bool(route.flagged("barred"))),
        ("unsafe", route.risk > 0),
        ("off the forecast", bool(route.flagged("no_forecast")) and not route.over_land),
    )
    return ", ".join(name for name, found in faults if found) or "safe"


def saving_sentence(result: Result) -> str | None:
    if result.saving is None:
        return None
    saving, shortest = result.saving, result.baselines["shortest"]
    if result.inputs["minimise"] == "time":
        gain, whole, unit, pace = saving.hours, shortest.duration_h, "h", "at full speed"
    else:
        gain, whole, unit, pace = saving.fuel_t, shortest.fuel_t, "t", "at one setting"
        alike = abs(saving.hours) < 0.05
        pace += " and the same arrival" if alike else f", arriving {saving.hours:+.1f} h apart"
    verb = "Saves" if round(gain, 2) >= 0 else "Takes an extra"
    caveat = "" if saving.baseline_safe else ", which is not safe"
    share = abs(gain) / max(whole, 1e-12)
    return f"{verb} {abs(gain):.2f} {unit} ({share:.2%}) against the shortest route {pace}{caveat}."


def print_summary(result: Result, console: Console) -> None:
    table = Table("", box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in ("nm", "hours", "fuel t", "waves m", "wind m/s"):
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("")
    for name, route in {"Route": result.route, **result.baselines}.items():
        table.add_row(
            BASELINE_NAMES.get(name, name),
            f"{route.distance_nm:,.1f}",
            f"{route.duration_h:,.2f}",
            f"{route.fuel_t:,.2f}",
            f"{route.max_wave_m:.1f}",
            f"{route.max_wind_ms:.1f}",
            remark(route),
            style="bold" if name == "Route" else None,
        )
    headline, style = _HEADLINES[result.status]
    console.print(f"{headline}. Arrives {show_time(result.route.arrival)}.", style=style)
    console.print(table)
    if sentence := saving_sentence(result):
        console.print(sentence)
    for warning in result.warnings:
        console.print(f"! {warning}", style="yellow")
