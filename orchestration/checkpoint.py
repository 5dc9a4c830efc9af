"""A search at a barrier as bytes: gzipped JSON, which is safe to read from a shared bucket.

The layout follows the type hints of `Archipelago`. A checkpoint whose fields differ from them is
refused whole, since starting again costs only time.
"""

import base64
import dataclasses
import gzip
import json
import zlib
from collections.abc import Mapping
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from orchestration.orchestrator import Archipelago

FORMAT = 1
MAX_BYTES = 200_000_000


class MisfitError(ValueError):
    """A checkpoint is damaged, or is of another search or release."""


@dataclasses.dataclass(frozen=True, eq=False)
class Checkpoint:
    identity: str
    search: int  # which of its job's searches, counted from 0
    state: Archipelago

    def to_bytes(self) -> bytes:
        text = json.dumps({"format": FORMAT, "checkpoint": _plain(self)}, separators=(",", ":"))
        return gzip.compress(text.encode(), compresslevel=1, mtime=0)

    @staticmethod
    def from_bytes(data: bytes, identity: str) -> "Checkpoint":
        try:
            unzip = zlib.decompressobj(wbits=31)
            text = unzip.decompress(data, MAX_BYTES)
            if not unzip.eof:
                raise ValueError("it is cut short or too large")
            stored = json.loads(text)
            if stored["format"] != FORMAT:
                raise ValueError(f"it has format {stored['format']}, not {FORMAT}")
            checkpoint: Checkpoint = _typed(stored["checkpoint"], Checkpoint)
        except (zlib.error, ValueError, TypeError, LookupError, RecursionError) as error:
            raise MisfitError(str(error)) from error
        if checkpoint.identity != identity:
            raise MisfitError("it is of another voyage")
        return checkpoint


@cache
def _fields(kind: type) -> Mapping[str, Any]:
    """The fields of a dataclass or named tuple with their types; empty for anything else."""
    if dataclasses.is_dataclass(kind):
        hints = get_type_hints(kind)
        return {field.name: hints[field.name] for field in dataclasses.fields(kind)}
    return get_type_hints(kind) if hasattr(kind, "_fields") else {}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        data = base64.b64encode(value.tobytes()).decode()
        return {"dtype": value.dtype.str, "shape": value.shape, "base64": data}
    kind: type = type(value)
    if fields := _fields(kind):
        return {name: _plain(getattr(value, name)) for name in fields}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _typed(plain: Any, hint: Any) -> Any:
    kind, inner = get_origin(hint) or hint, get_args(hint)
    if hasattr(kind, "__value__"):  # an alias, such as NDArray
        return _typed(plain, kind.__value__[inner] if inner else kind.__value__)
    if kind in (Union, UnionType):
        if plain is None and NoneType in inner:
            return None
        return _typed(plain, inner[0])
    if kind is np.ndarray:
        return _array(plain, np.dtype(get_args(inner[1])[0]))
    if kind in (tuple, list):
        hints = [inner[0]] * len(plain) if kind is list or inner[-1] is ... else inner
        return kind(_typed(*pair) for pair in zip(plain, hints, strict=True))
    if kind is Literal:
        return inner[inner.index(plain)]
    if fields := _fields(kind):
        if set(plain) != set(fields):
            raise ValueError(f"its {kind.__name__} has other fields than this release's")
        return kind(**{name: _typed(plain[name], field) for name, field in fields.items()})
    if not isinstance(plain, (int, float) if kind is float else kind):
        raise ValueError(f"it has a {type(plain).__name__} in place of a {kind.__name__}")
    return plain


def _array(plain: Any, dtype: np.dtype[Any]) -> Any:
    if plain["dtype"] != dtype.str:
        raise ValueError(f"it has an array of {plain['dtype']} in place of {dtype.str}")
    return np.frombuffer(base64.b64decode(plain["base64"]), dtype).reshape(plain["shape"]).copy()
