"""Zarr 3 shards: one object for a slice and a row of tiles, one chunk in it for each tile.

Neighbouring tiles lie side by side, so one ranged request reads all that a corridor needs from a
row. Chunks are read here and not through Zarr, which would take a lost one for its fill value.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from numcodecs import CRC32C, Blosc
from numpy.typing import NDArray

from keel.arrays import Singles
from keel.errors import InputError
from keel.storage import Location, MissingError
from weather import settings
from weather.counters import Read
from weather.layer import Delivery, Tile
from weather.shelf import Shelf

BLOSC = {"cname": "zstd", "clevel": 1, "blocksize": 0}
_COMPRESSOR, _CHECKSUM = Blosc(shuffle=Blosc.SHUFFLE, **BLOSC), CRC32C()

Places = NDArray[np.uint32]  # [..., (offset, length, checksum)]


def encode_shard(band: Singles, steps: int, cells: int) -> tuple[bytes, Places]:
    """`band` is [step, field, row, column]; its chunks are padded with NaN to a whole shape."""
    chunks = []
    for first in range(0, band.shape[3], cells):
        tile = band[..., first : first + cells]
        whole = np.full((steps, band.shape[1], cells, cells), np.nan, "<f4")
        whole[tuple(map(slice, tile.shape))] = tile
        chunks.append(bytes(_CHECKSUM.encode(_COMPRESSOR.encode(whole))))
    lengths = np.array([len(chunk) for chunk in chunks])
    checksums = [int.from_bytes(chunk[-4:], "little") for chunk in chunks]
    places = np.column_stack([lengths.cumsum() - lengths, lengths, checksums])
    index = bytes(_CHECKSUM.encode(places[:, :2].astype("<u8").tobytes()))
    return b"".join([*chunks, index]), places.astype(np.uint32)


@dataclass(frozen=True)
class SliceReader:
    """Reads tiles of one slice, and checks each against the checksum that its run lists."""

    folder: Location
    key: str  # names the slice's content in this node's cache
    shape: tuple[int, int, int, int]  # of the slice: steps, fields, rows, columns
    cells: int
    places: dict[Tile, list[int]]

    def __call__(self) -> Delivery:
        delivery = Delivery()
        shelf = Shelf("weather-chunks-1", settings.disk_limit_bytes())
        is_shared = self.folder.is_remote and shelf.limit_bytes > 0
        for tile in self.places if is_shared else ():
            chunk = shelf.get(self._name(tile))
            if chunk and (values := self._decoded(tile, chunk)) is not None:
                delivery.tiles[tile] = values
        delivery.shared = len(delivery.tiles)
        fetched: dict[Tile, bytes] = {}
        for run in _side_by_side(sorted(self.places.keys() - delivery.tiles.keys())):
            fetched |= self._fetch(run, delivery)
        if is_shared and fetched:
            with suppress(OSError):  # a full disk must not stop a voyage
                shelf.put({self._name(tile): [chunk] for tile, chunk in fetched.items()})
        return delivery

    def _name(self, tile: Tile) -> str:
        return f"{self.key}.{tile[0]}.{tile[1]}"

    def _fetch(self, run: Sequence[Tile], delivery: Delivery) -> dict[Tile, bytes]:
        shard = self.folder / f"0/0/{run[0][0]}/0"
        start, stop = self.places[run[0]][0], sum(self.places[run[-1]][:2])
        for _ in range(2):  # damage may have happened on the way
            began = time.perf_counter()
            try:
                data = shard.read(start, stop)
            except MissingError as error:
                raise _lost(shard, "is missing, so its run was pruned or is damaged") from error
            delivery.reads.append(Read(len(data), time.perf_counter() - began))
            chunks = {}
            for tile in run:
                offset, length, _checksum = self.places[tile]
                chunks[tile] = data[offset - start : offset - start + length]
                if (values := self._decoded(tile, chunks[tile])) is None:
                    break
                delivery.tiles[tile] = values
            else:
                return chunks
        raise _lost(shard, "is corrupt")

    def _decoded(self, tile: Tile, chunk: bytes) -> Singles | None:
        _, length, checksum = self.places[tile]
        if len(chunk) != length or int.from_bytes(chunk[-4:], "little") != checksum:
            return None
        try:
            plain: Any = _COMPRESSOR.decode(_CHECKSUM.decode(chunk))
        except (RuntimeError, ValueError):
            return None
        steps, fields, rows, columns = self.shape
        whole = np.frombuffer(plain, "<f4").reshape(-1, fields, self.cells, self.cells)
        return whole[:steps, :, : rows - tile[0] * self.cells, : columns - tile[1] * self.cells]


def _side_by_side(tiles: Sequence[Tile]) -> Iterator[list[Tile]]:
    for _, run in groupby(enumerate(tiles), lambda item: (item[1][0], item[1][1] - item[0])):
        yield [tile for _, tile in run]


def _lost(shard: Location, cause: str) -> InputError:
    return InputError(f"{shard}: this part of the forecast {cause}. Ingest or fetch it again.")
