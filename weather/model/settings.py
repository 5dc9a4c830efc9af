"""The weather service's settings, which come from the environment."""

import math
import os
from contextlib import suppress

from keel.errors import InputError


def memory_limit_bytes() -> int:
    """Decoded tiles that one process keeps."""
    return _megabytes("SKERRY_WEATHER_MEMORY_MB", 150)


def disk_limit_bytes() -> int:
    """Chunks from object storage that the processes of one node share."""
    return _megabytes("SKERRY_WEATHER_DISK_MB", 2000)


def dask_scheduler() -> str | None:
    """The address of a Dask cluster to read through, in place of threads."""
    return os.environ.get("SKERRY_DASK_SCHEDULER") or None


def _megabytes(name: str, default: int) -> int:
    text = os.environ.get(name) or str(default)
    with suppress(ValueError):
        if 0 <= float(text) < math.inf:
            return int(float(text) * 1e6)
    raise InputError(f'{name} is "{text}". Set it to a number of megabytes, such as {default}.')
