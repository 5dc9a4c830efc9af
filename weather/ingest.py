"""Writes a run into a store, one slice at a time."""

import hashlib
import json
import time
import zlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from keel.arrays import Singles
from keel.errors import InputError
from keel.storage import Location
from keel.times import show_time
from weather.file_layer import FileLayer
from weather.layer import MEAN
from weather.run import Peak, Run, higher, peaks
from weather.shards import Places, encode_shard
from weather.store import FORMAT, TABLE, Store, seal, slice_folder
from weather.streaming import stream
from weather.time_mean import TimeMean
from weather.zarr_layout import describe

Report = Callable[[str, int, int], None]  # what is being done, how much of it, out of how much
_UPLOADS = 4


def ingest(run: Run, store: Store, report: Report = lambda *_: None) -> Run:
    """Write `run`, which is read from files, and give it back as stored.

    The same files always make the same run, so ingesting them again finishes or mends it.
    """
    layers = [layer for layer in run.layers if isinstance(layer, FileLayer)]
    store.create()
    folder, total, done = store.folder(run.name), sum(layer.slices for layer in layers), 0
    described, highest = [], dict[str, Peak]()
    report("Ingesting", done, total)
    for index, layer in enumerate(layers):
        place, table = folder / f"layer{index}", []
        mean = None if layer.is_steady else TimeMean(layer, (layer.grid.rows, layer.grid.columns))
        tasks = [partial(_copy_slice, layer, number, place) for number in range(layer.slices)]
        with closing(stream(tasks, layer.reading_bytes(0))) as slices:
            for number, (frames, places, tops) in enumerate(slices):
                table.append(places)
                highest, done = higher(highest, tops), done + 1
                if mean:
                    mean.add(number, frames)
                report("Ingesting", done, total)
        if mean:
            table.append(_write_slice(layer, MEAN, mean.result(), place))
        described.append(_finish_layer(layer, table, place))
    if not highest:
        raise InputError(f"{', '.join(run.sources)}: every value in it is missing.")
    attributes: dict[str, Any] = {"skerry_format": FORMAT, "issued": show_time(run.issued_h)}
    if run.generated:
        attributes["generated"] = "Synthetic weather. Not a forecast."
    for key, content in describe(list(layers), attributes).items():
        (folder / key).write(content)
    manifest = {
        "format": FORMAT,
        "issued_h": run.issued_h,
        "ingested_s": time.time(),
        "generated": run.generated,
        "sources": run.sources,
        "credit": run.credit,
        "warnings": run.warnings,
        "highest": highest,
        "layers": described,
    }
    store.manifest(run.name).write(json.dumps(manifest | {"seal": seal(manifest)}))
    return store.open(run.name)


def _copy_slice(
    layer: FileLayer, number: int, place: Location
) -> tuple[Singles, Places, dict[str, Peak]]:
    frames, _ = layer.whole_reader(number)()
    return frames, _write_slice(layer, number, frames, place), peaks(layer, number, frames)


def _write_slice(layer: FileLayer, number: int, frames: Singles, place: Location) -> Places:
    cells, steps = layer.tile_cells, 1 if number == MEAN else layer.most_steps

    def write(row: int) -> Places:
        shard, places = encode_shard(frames[:, :, row * cells : (row + 1) * cells], steps, cells)
        (slice_folder(place, number) / f"0/0/{row}/0").write(shard)
        return places

    with ThreadPoolExecutor(_UPLOADS if place.is_remote else 1) as pool:
        return np.stack(list(pool.map(write, range(layer.tile_counts[0]))))


def _finish_layer(layer: FileLayer, table: list[Places], place: Location) -> dict[str, Any]:
    packed = zlib.compress(np.array(table, "<u4").tobytes())
    (place / TABLE).write(packed)
    return {
        "identity": layer.identity,
        "fields": layer.fields,
        "grid": asdict(layer.grid),
        "hours": layer.hours.tolist(),
        "tile_cells": layer.tile_cells,
        "table_sha256": hashlib.sha256(packed).hexdigest(),
    }
