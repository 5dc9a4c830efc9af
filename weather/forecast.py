"""A forecast: named fields, read lazily, from which windows are cut."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr
from scipy.ndimage import distance_transform_edt

from keel.arrays import Floats, Indices, Singles
from keel.errors import InputError
from keel.times import show_time
from weather.region import Region
from weather.window import Block, Window, pack

#: A wave model's empty coastal cells are filled this far inland; anything further stays missing.
FILL_CELLS, FILL_DEG = 4, 1.5


@dataclass(frozen=True)
class Forecast:
    """Fields over (hours, lat, lon), all ascending, named as `weather.window.CHANNELS`."""

    sources: tuple[str, ...]
    fields: Mapping[str, xr.DataArray] = field(default_factory=dict)
    generated: bool = False

    @property
    def channels(self) -> frozenset[str]:
        return frozenset(self.fields)

    @property
    def end_h(self) -> float:
        """When the first of the fields runs out; infinite if all are steady."""
        ends = [float(f.hours[-1]) for f in self.fields.values() if f.sizes["hours"] > 1]
        return min(ends, default=np.inf)

    @property
    def warnings(self) -> list[str]:
        """What a user should know about any voyage in this forecast."""
        if not self.fields:
            return ["No forecast was given: the sea is taken as calm, so no limit was checked."]
        notes = ["The weather is generated, not a forecast."] if self.generated else []
        for channel, name in (("wave_height", "waves"), ("wind_east", "wind")):
            if channel not in self.fields:
                notes.append(f"The forecast has no {name}: taken as zero, and not checked.")
        return notes

    def record(self) -> dict[str, Any]:
        """What a result says about its weather."""
        return {"sources": list(self.sources), "generated": self.generated}

    def require_time(self, hours: float, what: str) -> None:
        for name, data in self.fields.items():
            first, last = float(data.hours[0]), float(data.hours[-1])
            if first < last and not first <= hours <= last:
                raise InputError(
                    f"{what} {show_time(hours)} is outside the forecast, whose {name} runs from "
                    f"{show_time(first)} to {show_time(last)}. Change the time or the forecast."
                )

    def require_place(self, lat: float, lon: float, what: str) -> None:
        for name, data in self.fields.items():
            south, north = float(data.lat[0]), float(data.lat[-1])
            west, east = float(data.lon[0]), float(data.lon[-1])
            if not (south <= lat <= north and (_wraps(data) or (lon - west) % 360 <= east - west)):
                raise InputError(
                    f"{what} is outside the forecast, whose {name} covers latitude {south:g} to "
                    f"{north:g} and longitude {west:g} to {east:g}. Use a wider forecast."
                )

    def window(self, region: Region) -> Window:
        grids: dict[bytes, dict[str, xr.DataArray]] = {}
        for name, data in self.fields.items():
            key = b"|".join(data[axis].values.tobytes() for axis in data.dims)
            grids.setdefault(key, {})[name] = data
        return pack([_cut(fields, region) for fields in grids.values()])


def _wraps(data: xr.DataArray) -> bool:
    return float(2 * data.lon[-1] - data.lon[-2] - data.lon[0]) > 359.99


def _span(axis: Floats, low: float, high: float) -> Indices:
    first = max(min(int(np.searchsorted(axis, low, "right")) - 1, len(axis) - 2), 0)
    return np.arange(first, min(max(int(np.searchsorted(axis, high)), first + 1) + 1, len(axis)))


def _cut(fields: Mapping[str, xr.DataArray], region: Region) -> Block:
    grid = next(iter(fields.values()))
    hours, lat, lon = grid.hours.values, grid.lat.values, grid.lon.values
    south, north, west, east = region.bounds
    turns = 360 * np.round(((lon[0] + lon[-1]) - (west + east)) / 720)
    around = np.concatenate([lon - 360, lon, lon + 360]) if _wraps(grid) else lon
    rows, columns = _span(lat, south, north), _span(around, west + turns, east + turns)
    steps = _span(hours, region.start_h, region.end_h)
    ends = len(hours) > 1 and region.end_h > hours[-1]
    reach = max(FILL_CELLS, FILL_DEG / (lat[1] - lat[0]))

    def cut(frame: Singles) -> Singles:
        return _fill_coast(frame, reach)[np.ix_(rows, columns % len(lon))]

    frames = {n: np.stack([cut(f) for f in d[steps].values]) for n, d in fields.items()}
    mean = {n: cut(d.mean("hours").values) for n, d in fields.items()} if ends else None
    return Block(lat[rows], around[columns], hours[steps], frames, mean)


def _fill_coast(frame: Singles, reach_cells: float) -> Singles:
    empty = np.isnan(frame)
    if empty.all() or not empty.any():
        return frame
    distance, nearest = distance_transform_edt(empty, return_indices=True)
    return np.where(distance <= reach_cells, frame[tuple(nearest)], np.float32(np.nan))
