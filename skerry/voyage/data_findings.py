"""Where a route's weather is not the forecast's own: after its end, and in its empty cells."""

from collections.abc import Iterator

import numpy as np

from keel.arrays import Flags, Floats, Indices
from keel.times import show_time
from navigation.geodesy import latitude, to_mercator
from navigation.sailing.sailed import SailedPlan
from navigation.sailing.sea_state import sample_weather
from orchestration.problems import boxes_along
from skerry.results.findings import finding
from skerry.results.records import Finding
from weather.forecast import Forecast
from weather.model.afterwards import BLEND_H
from weather.model.fields import BORROWED, labels
from weather.model.region import Region
from weather.season.climate import Climate
from weather.service.cutting import cut_window

_STEP_NM, _MOST_SAMPLES = 1.0, 200_000


def leg_samples(sailed: SailedPlan, depart_h: float) -> tuple[Floats, Floats, Floats]:
    """Hours, latitudes and longitudes, as [leg, sample], from each leg's start to its end."""
    way, hours = sailed.plan.way, depart_h + sailed.hours
    count = int(min(way.legs_nm.max() / _STEP_NM, _MOST_SAMPLES / len(way.legs_nm))) + 2
    x, y = (np.linspace(v[:-1], v[1:], count, axis=1) for v in to_mercator(way.lat, way.lon))
    times = np.linspace(hours[:-1] + sailed.plan.wait_h, hours[1:], count, axis=1)
    return times, latitude(y), np.degrees(x)


def samples_with_waits(sailed: SailedPlan, depart_h: float) -> tuple[Floats, Floats, Floats]:
    """As `leg_samples`, with more for the wait before each leg."""
    way, wait_h, reached_h = sailed.plan.way, sailed.plan.wait_h, depart_h + sailed.hours[:-1]
    waiting = np.linspace(reached_h, reached_h + wait_h, 240 if wait_h.any() else 1, axis=1)
    lying = np.broadcast_arrays(waiting, way.lat[:-1, None], way.lon[:-1, None])
    hours, lat, lon = map(np.hstack, zip(lying, leg_samples(sailed, depart_h), strict=True))
    return hours, lat, lon


def data_findings(sailed: SailedPlan, depart_h: float, forecast: Forecast) -> Iterator[Finding]:
    hours, lat, lon = leg_samples(sailed, depart_h)
    region = Region(boxes_along(sailed.plan.way), depart_h, hours.max())
    ended = list(forecast.ended(hours, lat, lon))
    if ended:
        ends = {end: [name for name, own, _ in ended if own == end] for _, end, _ in ended}
        said = " and at ".join(
            f"{show_time(end)} for the {labels(ends[end])}" for end in sorted(ends)
        )
        legs = np.any([past for *_, past in ended], axis=(0, 2))
        sea = forecast.climate.name if forecast.climate else "its time mean"
        sea += ", which is model-labelled" * bool(forecast.climate and not forecast.climate.files)
        yield finding("past_forecast", np.flatnonzero(legs) + 1, end=said, sea=sea)
    if forecast.climate:
        after = np.any([hours > forecast.last_h, *(past for *_, past in ended)], axis=0)
        after |= forecast.is_climate_alone
        yield from _climate_findings(forecast, forecast.climate, after, (hours, lat, lon))
    if coasts := forecast.coasts:
        coast, by_leg = cut_window(coasts, region), zip(hours, lat, lon, strict=True)
        borrowed = [np.mean(sample_weather(coast, *leg)[BORROWED] > 0.5) for leg in by_leg]
        miles = borrowed * sailed.plan.way.legs_nm
        if miles.sum() >= 1:
            yield finding("borrowed_waves", np.flatnonzero(miles) + 1, miles=miles.sum())


def _climate_findings(
    forecast: Forecast, climate: Climate, after: Flags, samples: tuple[Floats, Floats, Floats]
) -> Iterator[Finding]:
    """`after` tells the samples at which the forecast has ended."""

    def legs(samples: Flags) -> Indices:
        return np.flatnonzero(samples.any(axis=1)) + 1

    means = climate.means
    if not (after.any() and (means or forecast.is_climate_alone)):
        return  # `past_forecast` has named the season
    gap = after & means.lacks(*samples) if means else np.zeros_like(after)
    if (used := after if forecast.is_climate_alone else after & ~gap).any():
        when = f"Within {BLEND_H:g} h of the forecast's end, the weather blends into"
        when = "With no forecast, she sails throughout in" if forecast.is_climate_alone else when
        name = climate.name + ", which is model-labelled" * (means is None)
        yield finding("climate", legs(used), when=when, name=name)
    if means and used.any() and means.understates_wind:
        yield finding("climate_wind", name=means.name)
    if means and used.any() and means.estimates_waves:
        yield finding("estimated_waves", legs(used), name=means.name)
    if means and gap.any():
        months = means.months_lacking(samples[0][gap])
        where = f"for {' or '.join(months)}" if months else "for part of the way"
        yield finding("climate_gap", legs(gap), name=means.name, where=where)
