"""The decoded tiles that the voyages in one process share."""

import functools
import threading
from collections.abc import Iterable
from contextlib import suppress

from cachetools import LRUCache

from keel.arrays import Singles
from keel.memory import give_back
from weather.model.layer import Tile
from weather.model.settings import memory_limit_bytes

Key = tuple[str, int, int, Tile]  # a layer's identity and tile size, a slice, a tile
_OVERHEAD_BYTES = 400
_lock = threading.Lock()


def cached_tiles(keys: Iterable[Key]) -> list[Singles | None]:
    with _lock:
        return list(map(tile_cache().get, keys))


def keep_tile(key: Key, cells: Singles) -> None:
    with _lock, suppress(ValueError):  # it is larger than the whole cache
        tile_cache()[key] = cells


def empty_cache() -> None:
    with _lock:
        tile_cache().clear()
    give_back()


def tile_cache() -> LRUCache[Key, Singles]:
    return _of_size(memory_limit_bytes())


@functools.lru_cache(maxsize=1)
def _of_size(limit_bytes: int) -> LRUCache[Key, Singles]:
    return LRUCache(limit_bytes, lambda cells: cells.nbytes + _OVERHEAD_BYTES)
