"""Opens what a user names as weather."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from keel.errors import InputError
from weather.forecast import Forecast

_NAMES = {
    "wave_height": ("swh",),
    "wave_from": ("mwd", "mdps"),
    "wave_period": ("mwp", "mpps"),
    "wind_east": ("u10", "u"),
    "wind_north": ("v10", "v"),
    "current_east": ("uo",),
    "current_north": ("vo",),
}


def open_forecast(sources: Sequence[str | os.PathLike[str]]) -> Forecast:
    """Merge GRIB and NetCDF files into one forecast; `calm` is a forecast with no fields."""
    names = tuple(os.fspath(source) for source in sources)
    if names == ("calm",):
        return Forecast(names)
    datasets = [_open(Path(name)) for name in names]
    fields = {}
    for field, aliases in _NAMES.items():
        if parts := [data[alias] for data in datasets for alias in aliases if alias in data]:
            merged = xr.concat(parts, "hours").sortby(["hours", "lat", "lon"])
            fields[field] = merged.transpose("hours", "lat", "lon").astype(np.float32)
    if not fields:
        raise InputError(f"{', '.join(names)}: holds no waves, wind or currents.")
    if (direction := fields.pop("wave_from", None)) is not None:
        fields["wave_from_east"] = xr.ufuncs.sin(direction * np.float32(np.pi / 180))
        fields["wave_from_north"] = xr.ufuncs.cos(direction * np.float32(np.pi / 180))
    return Forecast(names, fields, any("generated" in data.attrs for data in datasets))


def _open(path: Path) -> xr.Dataset:
    try:
        with path.open("rb") as file:
            is_grib = file.read(4) == b"GRIB"
        if is_grib:
            options = {"indexpath": "", "time_dims": ["valid_time"], "errors": "raise"}
            data = xr.open_dataset(path, engine="cfgrib", chunks={}, backend_kwargs=options)
        else:
            data = xr.open_dataset(path, engine="netcdf4", chunks={})
    except Exception as error:
        raise InputError(f"{path}: is not a whole GRIB or NetCDF file: {error}") from error
    time = "valid_time" if "valid_time" in data.dims else "time"
    data = data.reset_coords(drop=True).rename({time: "hours"})
    data = data.rename(latitude="lat", longitude="lon")
    hours = (data.hours.values - np.datetime64("1970-01-01")) / np.timedelta64(1, "h")
    return data.assign_coords(hours=hours, lat=data.lat.astype(float), lon=data.lon.astype(float))
