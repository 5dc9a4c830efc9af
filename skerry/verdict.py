"""A route's status, and the warnings that go with it."""

from itertools import groupby

from keel.times import show_time
from navigation.ship import Ship
from skerry.result import Route, Status
from weather.forecast import Forecast


def status_of(route: Route, late_h: float) -> Status:
    if not route.safe:
        return "unsafe"
    return "late" if late_h > 0 else "ok"


def warnings_for(route: Route, late_h: float, ship: Ship, forecast: Forecast) -> list[str]:
    """The gravest first."""
    notes = []
    if legs := route.flagged("over_land"):
        notes.append(f"UNSAFE: land lies on {name_legs(legs)}.")
    if legs := route.flagged("barred"):
        notes.append(f"UNSAFE: closed or too shallow water lies on {name_legs(legs)}.")
    if legs := route.flagged("over_limits"):
        notes.append(
            f"UNSAFE: {route.risk * route.duration_h:.1f} h beyond the ship's limits, on "
            f"{name_legs(legs)}. Waves reach {route.max_wave_m:.1f} m (limit "
            f"{ship.limits.wave_height_m:g}) and wind {route.max_wind_ms:.1f} m/s (limit "
            f"{ship.limits.wind_speed_ms:g}). Try another departure time."
        )
    if legs := route.flagged("no_forecast"):
        notes.append(
            f"UNSAFE: the forecast has no data on {name_legs(legs)}, so the weather there is "
            "unknown and the figures leave it out. Use a forecast that covers the whole way."
        )
    if late_h > 0:
        notes.append(
            f"LATE: arrives at {show_time(route.arrival)}, {late_h:.2f} h after the deadline. "
            "Depart earlier or allow more time."
        )
    if legs := route.flagged("past_forecast"):
        notes.append(
            f"The forecast ends at {show_time(forecast.end_h)}. After that, on {name_legs(legs)}, "
            "the ship sails in its time mean, which shows no storms. Plan again on the way."
        )
    notes += forecast.warnings
    if ship.illustrative:
        notes.append(f"The ship {ship.name} is illustrative: her fuel figures are not measured.")
    return notes


def name_legs(legs: list[int]) -> str:
    """Such as "legs 2, 5 to 9"."""
    runs = [[leg for _, leg in run] for _, run in groupby(enumerate(legs), lambda p: p[1] - p[0])]
    named = ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"leg{'s' * (len(legs) > 1)} {named}"
