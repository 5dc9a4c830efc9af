"""Streams the tiles that a corridor touches, slice by slice, into a voyage's window."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import pairwise, product

import numpy as np

from keel.arrays import Indices, Singles
from keel.errors import too_large
from keel.memory import blank
from weather.model import settings
from weather.model.afterwards import Reach, TimeMean, hold_last, hold_storms
from weather.model.counters import count
from weather.model.fields import CHANNELS
from weather.model.layer import MEAN, Chunk, Layer, Tile, as_cells
from weather.model.region import Region
from weather.model.window import Block, Window, lay_out, read_only
from weather.service.streaming import stream
from weather.service.tile_cache import cached_tiles, empty_cache, keep_tile

MOST_WINDOW_BYTES = 4_000_000_000
_SPARSE_BYTES = 40_000_000  # a larger window starts as NaN, and takes memory only where it is read
_HUGE_BYTES = 200_000_000
_FASTER_KN = 5.0  # than her full speed, all the way from her start: for currents and fair winds

Runs = dict[int, list[tuple[slice, slice]]]  # for each tile along an axis: (in window, in tile)


def cut_window(
    layers: Sequence[Layer],
    region: Region,
    climate: Sequence[Block] | None = None,
    main_end_h: float = -math.inf,
) -> Window:
    """With a `climate`, even one of no blocks, last steps are held for it to take over from.

    A layer that runs out before `main_end_h` is empty after that, but for its last storms, so that
    the main forecast shows through.
    """
    cuts = [_Cut(layer, region) for layer in layers]
    served = {name for cut in cuts if cut.tiles for name in cut.layer.fields}
    cuts = [c for c in cuts if c.tiles or not (c.layer.is_ice or served >= set(c.layer.fields))]
    blocks = [*(cut.outline() for cut in cuts), *(climate or ())]
    if (size := sum(map(_size_bytes, blocks))) > MOST_WINDOW_BYTES:
        raise too_large(
            f"the voyage needs {size / 1e9:.1f} GB of weather, and the limit is "
            f"{MOST_WINDOW_BYTES / 1e9:g} GB. Use a coarser or shorter forecast, or plan the "
            "voyage in parts."
        )
    if not (keeps := size < max(_HUGE_BYTES, 1.5 * settings.memory_limit_bytes())):
        empty_cache()  # its tiles would push out all others, so it has the cache's memory instead
    window, cells = lay_out(blocks, blank if (sparse := size > _SPARSE_BYTES) else None)
    for cut, own, layer in zip(cuts, cells, window.layers, strict=False):
        cut.fill(own, sparse, keeps)
        if cut.layer.is_ice and not np.fmax.reduce(own, axis=None) > 0:
            layer["has"] = 0  # so that the kernel does not read it
        last, end_h = cut.last_known(own, main_end_h > -math.inf)
        yields = last < len(own) - 1 and end_h < main_end_h and not cut.layer.is_ice
        if cut.layer.is_steady and cut.layer.span_h[1] < main_end_h:
            layer["own_until_h"] = cut.layer.span_h[1]  # and after that it is only held
        if yields:
            own[last + 1 :], layer["own_until_h"] = np.nan, end_h
        if cut.ends and not yields and (climate is not None or cut.layer.is_ice):
            hold_last(own, cut.layer)
        elif (cut.ends or yields) and region.reach:
            hold_storms(own[last], own[last + 1 :], end_h, cut.layer, cut.places, region.reach)
    for block, own in zip(climate or (), cells[len(cuts) :], strict=True):
        first = min(map(CHANNELS.index, block.frames))
        for name, values in block.frames.items():
            own[..., CHANNELS.index(name) - first] = values
    return read_only(window)


def _size_bytes(block: Block) -> int:
    channels = [CHANNELS.index(name) for name in block.frames]
    frames = len(block.hours) + (block.mean is not None)
    return 4 * frames * len(block.lat) * len(block.lon) * (max(channels) - min(channels) + 1)


class _Cut:
    """The part of one layer that a region needs."""

    def __init__(self, layer: Layer, region: Region) -> None:
        south, north, west, east = region.bounds
        grid, hours = layer.grid, layer.hours
        self.layer, self._reach = layer, region.reach if region.sparse else None
        self.rows, self.columns = grid.rows_over(south, north), grid.columns_over(west, east)
        self.places = grid.lat(self.rows), grid.lon(self.columns)
        first = max(min(int(hours.searchsorted(region.start_h, "right")) - 1, len(hours) - 2), 0)
        last = min(max(int(hours.searchsorted(region.end_h)), first + 1), len(hours) - 1)
        self.steps = range(first, last + 1)
        self.ends = not layer.is_steady and region.end_h > hours[-1]
        self.tiles = _touched(layer, region)
        width = CHANNELS.index(layer.channels[-1]) - CHANNELS.index(layer.channels[0]) + 1
        self.cell_bytes = 4 * width

    def outline(self) -> Block:
        names = dict.fromkeys(self.layer.channels, np.empty(0, np.float32))
        hours = self.layer.hours[self.steps.start : self.steps.stop]
        gaps = [start for start, _ in self.layer.gaps]
        return Block(*self.places, hours, names, names if self.ends else None, gaps)

    def last_known(self, cells: Singles, may_be_padded: bool) -> tuple[int, float]:
        """Its last frame and that one's hour. Empty steps at the end may only pad it out."""
        last = len(self.steps) - 1
        at = CHANNELS.index(self.layer.channels[0])
        used = [CHANNELS.index(name) - at for name in self.layer.channels]
        while may_be_padded and last and np.isnan(cells[last][..., used]).all():
            last -= 1
        return last, float(self.layer.hours[self.steps[last]])

    def fill(self, cells: Singles, is_blank: bool, keeps: bool) -> None:
        layer, steps = self.layer, self.steps
        rows = _runs(self.rows, layer.tile_cells)
        columns = _runs(self.columns % layer.grid.columns, layer.tile_cells)
        places = {
            (row, column): list(product(rows[row], columns[column]))
            for row, column in product(rows, columns)
        }
        for tile in places.keys() - self.tiles:
            for (north, _), (east, _) in places.pop(tile):
                if not is_blank:
                    cells[:, north, east] = np.nan
        first, last = layer.starts.searchsorted([steps[0], steps[-1]], "right") - 1
        spans = {MEAN: (slice(-1, None), slice(None))} if self.ends else {}
        for number in range(first, last + 1):
            own = layer.steps(number)
            start, stop = max(own.start, steps.start), min(own.stop, steps.stop)
            in_window = slice(start - steps.start, stop - steps.start)
            spans[number] = (in_window, slice(start - own.start, stop - own.start))
        wanted = [(number, tile) for number in spans for tile in sorted(places)]
        if is_blank and self._reach:
            soonest_h = {tile: self._soonest_h(tile, self._reach) for tile in places}
            # A slice is read until the next one's first step. The last holds the storms that stay.
            until_h = np.append(layer.hours[layer.starts[1:-1]], np.inf)
            wanted = [(n, tile) for n, tile in wanted if n == MEAN or until_h[n] > soonest_h[tile]]
        for number, tile, values in self._served(wanted, keeps):
            when, then = spans[number]
            for (north, row), (east, column) in places[tile]:
                cells[when, north, east] = values[then, row, column]

    def _soonest_h(self, tile: Tile, reach: Reach) -> float:
        grid, size = self.layer.grid, self.layer.tile_cells
        lat = grid.lat(np.array((tile[0] + 0.5) * size))
        lon = grid.lon(np.array((tile[1] + 0.5) * size))
        across_nm = 30 * (size + 2) * np.hypot(grid.row_deg, grid.column_deg)
        apart_nm = float(reach.miles_to(lat, lon) - across_nm - reach.nearer_nm)
        return reach.since_h - reach.sooner_h + apart_nm / (reach.speed_kn + _FASTER_KN)

    def _served(self, chunks: list[Chunk], keeps: bool) -> Iterator[tuple[int, Tile, Singles]]:
        """Each tile of each slice, from the cache if it is there."""
        layer, lacking = self.layer, dict[int, list[Tile]]()
        held = cached_tiles((layer.identity, layer.tile_cells, *chunk) for chunk in chunks)
        for (number, tile), values in zip(chunks, held, strict=True):
            if values is None:
                lacking.setdefault(number, []).append(tile)
            else:
                yield number, tile, values
        count(hits=len(chunks) - sum(map(len, lacking.values())))
        if not lacking:
            return
        limit, wanted = settings.memory_limit_bytes(), set(chunks)
        grid = layer.grid
        whole_bytes = self.cell_bytes * grid.rows * grid.columns * (len(layer.hours) + 1)
        if keeps and not layer.keeps_mean and whole_bytes < limit / 2:
            # Files are decoded in whole frames, so keep what other voyages will ask for.
            everything = list(product(range(layer.tile_counts[0]), range(layer.tile_counts[1])))
            lacking = dict.fromkeys(lacking, everything)
        for number, tile, raw in _streamed(layer, lacking):
            values = as_cells(raw, layer)
            if keeps:
                keep_tile((layer.identity, layer.tile_cells, number, tile), values)
            if (number, tile) in wanted:
                yield number, tile, values


def _streamed(layer: Layer, asked: dict[int, list[Tile]]) -> Iterator[tuple[int, Tile, Singles]]:
    """The tiles asked for, in time order, with the mean last."""
    averaged = [] if layer.keeps_mean else asked.get(MEAN, [])
    needed = {n: sorted({*asked.get(n, ()), *averaged}) for n in range(layer.slices)}
    needed[MEAN] = asked.get(MEAN, []) if layer.keeps_mean else []
    groups: dict[int, dict[int, list[Tile]]] = {}
    for number in filter(needed.get, needed):
        groups.setdefault(number // layer.slices_together, {})[number] = needed[number]
    tasks = [layer.reader(group) for group in groups.values()]
    task_bytes = layer.reading_bytes(max(map(len, needed.values())))
    means: dict[Tile, TimeMean] = {}
    with closing(stream(tasks, task_bytes, settings.dask_scheduler())) as deliveries:
        for group, delivery in zip(groups.values(), deliveries, strict=True):
            chunks = delivery.chunks
            count(delivery.reads, delivery.shared, len(chunks) - delivery.shared)
            for number, tile in product(group, averaged):
                if tile not in means:
                    means[tile] = TimeMean(layer, chunks[number, tile].shape[2:])
                means[tile].add(number, chunks[number, tile])
            for number in group:
                for tile in asked.get(number, ()):
                    yield number, tile, chunks[number, tile]
    for tile, mean in means.items():
        yield MEAN, tile, mean.result()


def _touched(layer: Layer, region: Region) -> set[Tile]:
    """The tiles with any cell that is read to interpolate inside any box."""
    grid, size = layer.grid, layer.tile_cells
    south, north, west, east = region.boxes.T[:, :, None]
    row, column = (np.arange(count) * size for count in layer.tile_counts)
    reach = 1.001  # in cells: the kernel reads the far corner even where its weight is zero
    top, right = np.minimum(row + size, grid.rows) - 1, np.minimum(column + size, grid.columns) - 1
    low, high = grid.lat(row - reach), grid.lat(top + reach)
    in_rows = (south <= high) & (north >= low)
    low, high = grid.lon(column - reach), grid.lon(right + reach)
    in_columns = ((west - low) % 360 <= high - low) | ((low - west) % 360 <= east - west)
    touched = in_rows.T.astype(np.float32) @ in_columns.astype(np.float32)
    return {(int(row), int(column)) for row, column in np.argwhere(touched)}


def _runs(places: Indices, size: int) -> Runs:
    breaks = np.flatnonzero((np.diff(places) != 1) | (places[1:] % size == 0)) + 1
    runs: Runs = {}
    for start, stop in pairwise([0, *breaks.tolist(), len(places)]):
        tile, first = divmod(int(places[start]), size)
        runs.setdefault(tile, []).append((slice(start, stop), slice(first, first + stop - start)))
    return runs
