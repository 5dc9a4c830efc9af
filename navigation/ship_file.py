"""Ship files, and the ships that are built in."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from keel.errors import InputError, suggestion
from keel.files import read_text
from navigation.ship import Ship

MAX_BYTES = 1_000_000
_BUILT_IN = Path(__file__).parent / "ships"


def built_in_ships() -> list[str]:
    return sorted(path.stem for path in _BUILT_IN.glob("*.toml"))


def load_ship(ship: str | os.PathLike[str] = "s175") -> Ship:
    """A built-in ship by name, or a ship from a TOML file."""
    path, name = Path(ship), os.fspath(ship).strip().lower().replace("-", "")
    if name in built_in_ships() and not path.is_file():
        text = read_text(_BUILT_IN / f"{name}.toml", MAX_BYTES)
        return parse_ship(text, name).model_copy(update={"illustrative": True})
    if not path.suffix and not path.exists():
        hint = suggestion(name, built_in_ships())
        raise InputError(f'no ship file or built-in ship "{ship}". {hint}')
    return parse_ship(read_text(path, MAX_BYTES), str(path))


def parse_ship(text: str, source: str) -> Ship:
    """Read the text of a ship file; `source` names it in errors."""
    try:
        return Ship.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source}: is not valid TOML: {error}.") from error
    except ValidationError as error:
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise InputError("\n".join(f"{source}: {_explain(fault)}" for fault in faults)) from error


def _explain(fault: Mapping[str, Any]) -> str:
    key = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in fault["loc"])[1:]
    if fault["type"] == "extra_forbidden":
        section: Any = Ship
        for part in fault["loc"][:-1]:
            section = section.model_fields[part].annotation
        assert issubclass(section, BaseModel)
        return f'unknown key "{key}". {suggestion(fault["loc"][-1], section.model_fields)}'
    if fault["type"] == "missing":
        return f'"{key}" is missing. Add it.'
    if fault["type"] == "value_error":
        return f"{f'[{key}] ' if key else ''}{fault['ctx']['error']}."
    return f"{key} is {fault['input']!r}. {fault['msg'].replace('Input', 'It')}."
