"""Keeps a long-lived worker small."""

import ctypes
import functools
import mmap
import sys
import tempfile
from typing import IO

import numpy as np

from keel.arrays import Singles

_PIECE_BYTES = 1 << 22
_MAP_FIXED = 0x10  # on Linux and macOS alike


def blank(count: int) -> Singles:
    """An array of NaN that takes memory only where it is written, as one of zeros does.

    One small file is mapped again and again, and copied page by page.
    """
    if not hasattr(mmap, "MAP_PRIVATE"):
        return np.full(count, np.nan, np.float32)
    size = -(-4 * count // _PIECE_BYTES) * _PIECE_BYTES
    values = np.frombuffer(mmap.mmap(-1, size, mmap.MAP_PRIVATE), np.float32, count)
    place = ctypes.CDLL(None).mmap
    place.restype = ctypes.c_size_t
    place.argtypes = [*[ctypes.c_size_t] * 2, *[ctypes.c_int] * 3, ctypes.c_long]
    how = mmap.PROT_READ | mmap.PROT_WRITE, mmap.MAP_PRIVATE | _MAP_FIXED, _piece().fileno(), 0
    for address in range(values.ctypes.data, values.ctypes.data + size, _PIECE_BYTES):
        if place(address, _PIECE_BYTES, *how) != address:
            return np.full(count, np.nan, np.float32)
    return values


def give_back() -> None:
    """glibc keeps what threads have freed until it is asked."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


@functools.cache
def _piece() -> IO[bytes]:
    file = tempfile.TemporaryFile()  # noqa: SIM115
    file.write(np.full(_PIECE_BYTES // 4, np.nan, np.float32).tobytes())
    file.flush()
    return file
