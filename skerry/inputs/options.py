"""Where a voyage must and must not go, and what things cost: the options of every command.

An option is declared here once. Its keyword argument, its flag, its column in a voyage list and
its key in a request all follow. This module is imported by `skerry --help`, so it stays light.
"""

import inspect
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from inspect import Parameter
from typing import Any, Literal, NamedTuple, TypeVar

from pydantic import Field, ValidationError, model_validator

from keel.errors import InputError, about, suggestion
from skerry.inputs.bunkers import Amounts, offer_table, once_each, read_offer, read_tonnes
from skerry.inputs.calls import CallSpec, Laycan, read_call, read_laycan
from skerry.inputs.cells import read_draught, read_flag, read_number
from skerry.inputs.charter import CharterTerms
from skerry.inputs.passage_limits import read_limit
from skerry.inputs.references import Data, FileRef, PlaceRef, WeatherRef
from skerry.inputs.tolls import MAX_PRICE, read_toll, toll_table

File = str | FileRef
AnyPlace = str | tuple[float, float] | PlaceRef
Function = TypeVar("Function", bound=Callable[..., Any])
MOST_VIA = 50
#: Among the values of an option that adds up, this one drops all that came before.
NONE = "none"
OFF, SEASON = "off", "season"
WHERE, RISK, PRICES = "Where to go", "If the forecast is wrong", "Prices, in any one currency"
TERMS = "The voyage's terms"
BUNKERS = "Bunkers"


class Spec(NamedTuple):
    flag: str
    metavar: str | None  # None for a switch
    help: str
    read: Callable[[Any], Any]  # checks one value; it must take its own answer too
    kind: type = str  # of the flag's value
    panel: str = WHERE
    separators: str = ""  # between values in a cell, for an option that takes several
    adds: bool = False  # whether later values add to earlier ones, or replace them
    #: For an option whose values are (name, number): checks one layer's, and gives them by name.
    table: Callable[[Any], Mapping[str, Any]] | None = None

    def split(self, cell: str) -> list[str] | str:
        if not self.separators:
            return cell
        return [part.strip() for part in re.split(f"[{self.separators}]", cell) if part.strip()]


def _declare(default: Any, *spec: Any, **more: Any) -> Any:
    field = Field(default, description=Spec(*spec, **more).help)
    field.metadata.append(Spec(*spec, **more))
    return field


def _list(flag: str, metavar: str, text: str, read: Callable[[Any], Any], **more: Any) -> Any:
    more = {"separators": ";|", "adds": True} | more
    return _declare((), flag, metavar, f"{text} Repeatable.", read, **more)


def _number(flag: str, metavar: str, text: str, least: float, most: float, **more: Any) -> Any:
    read = partial(read_number, what=flag[2:].replace("-", " "), least=least, most=most)
    return _declare(None, flag, metavar, text, read, float, **more)


def _term(flag: str, metavar: str, text: str, least: float, most: float) -> Any:
    """A number that may have its unit after it, or be `none` to lift what an earlier plan had."""

    def read(value: object) -> float:
        bare = (
            re.sub(r"\s*(%|kn|kts?|knots|m?t)$", "", value, flags=re.I)
            if isinstance(value, str)
            else value
        )
        return read_number(bare, flag[2:].replace("-", " "), least, most)

    return _declare(None, flag, metavar, text, read, panel=TERMS)


def _tonnes(flag: str, text: str) -> Any:
    def table(parts: Iterable[Amounts]) -> dict[str, float]:
        return dict(once_each(parts, flag[2:]))

    read = partial(read_tonnes, what=flag[2:])
    return _list(flag, "[KIND=]TONNES", text, read, table=table, adds=False, panel=BUNKERS)


def _price(flag: str, text: str) -> Any:
    return _number(flag, "AMOUNT", text, 0, MAX_PRICE, panel=PRICES)


def _place(place: Any) -> Any:
    return tuple(place) if isinstance(place, list) else place


def _chance(value: object) -> float | str:
    if value is False or (text := str(value).strip().lower()) == OFF:
        return OFF
    return read_number(text.removesuffix("%"), "max chance (a percentage, or off)", 0, 100)


def _text(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def read_weather(weather: Any) -> Any:
    """Names stay names. Weather that is in memory has none, so it is referred to by content."""
    parts = weather if isinstance(weather, list | tuple) else [weather]
    if not any(hasattr(part, "pins") or hasattr(part, "to_netcdf") for part in parts):
        return tuple(map(_text, parts)) if parts is weather else _text(weather)
    from weather.sources import open_forecast

    return WeatherRef.of(open_forecast(weather))


def _climate(source: Any) -> Any:
    return SEASON if str(source).strip().lower() == SEASON else read_weather(source)


class Options(Data):
    """Plain data: no file is opened. A bad value raises `InputError`, which names its field."""

    avoid: tuple[str, ...] = _list("--avoid", "PASSAGE", "Close a canal or strait: suez.", _text)
    passage_limits: tuple[tuple[str, float], ...] = _list(
        "--passage-limit",
        "PASSAGE.LIMIT=VALUE",
        "Today's draught, beam, length, speed or wait: panama.draught=13.4.",
        read_limit,
        table=dict,
    )
    via: tuple[AnyPlace, ...] = _list(
        "--via", "PLACE", "Pass through here.", _place, separators="|", adds=False
    )
    no_go: tuple[File, ...] = _list("--no-go", "FILE", "GeoJSON areas: closed, or on terms.", _text)
    clearance_nm: float | None = _number(
        "--clearance", "NM", "The least off land, where there is room. 2 unless given.", 0.1, 25
    )
    offing_nm: float | None = _number(
        "--offing", "NM", "Off capes and reefs, where it costs little. Grows with the ship.", 0, 20
    )
    depth: File | None = _declare(
        None, "--depth", "FILE", "A depth grid: NetCDF or GeoTIFF, zipped or not.", _text
    )
    under_keel_m: float | None = _number(
        "--under-keel", "METRES", "Besides her draught. 3 unless given.", 0, 1000
    )
    draught_m: float | Literal["loaded", "ballast"] | None = _declare(
        None,
        "--draught",
        "METRES|loaded|ballast",
        "On this voyage. Her file's unless given.",
        read_draught,
    )
    ports: File | None = _declare(
        None, "--ports", "FILE", "Your own ports: CSV with name, lat, lon, code.", _text
    )
    polar: bool = _declare(
        False,
        "--polar/--no-polar",
        None,
        "Open polar waters.",
        partial(read_flag, what="polar"),
        bool,
    )
    alternatives: bool = _declare(
        False,
        "--alternatives/--no-alternatives",
        None,
        "Also plan each really different way: canal or cape, either side of a storm.",
        partial(read_flag, what="alternatives"),
        bool,
    )
    calls: tuple[CallSpec, ...] = _list(
        "--call",
        "PLACE=HOURS",
        "A stay. After commas it may have load=, discharge=, draught=, laycan= and cost=.",
        read_call,
        adds=False,
        panel=TERMS,
    )
    laycan: Laycan | None = _declare(
        None,
        "--laycan",
        "FIRST/LAST",
        "When to arrive: where she first loads, or else at the end.",
        read_laycan,
        panel=TERMS,
    )
    speed_kn: float | None = _term(
        "--speed", "KN", "An ordered setting for all open water.", 0.5, 60
    )
    max_fuel_t_per_day: float | None = _term("--max-fuel", "TONNES", "The most a day.", 0.01, 2000)
    sea_margin_percent: float | None = _term(
        "--sea-margin",
        "PERCENT",
        "More fuel at every speed. In a fleet, where no forecast is.",
        0,
        100,
    )
    speed_factor: float | None = _term(
        "--speed-factor", "FACTOR", "Times her file's speed at any setting, such as 0.95.", 0.5, 1.2
    )
    fuel_factor: float | None = _term(
        "--fuel-factor", "FACTOR", "Times her file's fuel at any setting, such as 1.08.", 0.5, 2
    )
    on_time_percent: float | None = _term(
        "--on-time",
        "PERCENT",
        "How often she must keep her deadline, if the forecast is wrong.",
        1,
        99,
    )
    freight_per_t: float | None = _term(
        "--freight", "AMOUNT", "For a tonne of cargo.", 0, MAX_PRICE
    )
    lump_sum: float | None = _term("--lump-sum", "AMOUNT", "Freight for the voyage.", 0, MAX_PRICE)
    cargo_t: float | None = _term("--cargo", "TONNES", "If no call loads or discharges.", 1, 1e6)
    commission_percent: float | None = _term("--commission", "PERCENT", "On the freight.", 0, 100)
    laytime_h: float | None = _term("--laytime", "HOURS", "For all her cargo stays.", 0, 1e4)
    demurrage_per_day: float | None = _term(
        "--demurrage", "AMOUNT", "Earned for a day over the laytime.", 0, MAX_PRICE
    )
    despatch_per_day: float | None = _term(
        "--despatch", "AMOUNT", "Paid for a day under it. Half unless given.", 0, MAX_PRICE
    )
    aboard: Amounts = _tonnes("--aboard", "Fuel at the start: 900, or VLSFO=820,MGO=80.")
    tanks: Amounts = _tonnes("--tanks", "What her tanks hold. Her file's unless given.")
    reserve: Amounts = _tonnes("--reserve", "What must stay aboard. Her file's unless given.")
    bunker_prices: tuple[tuple[str, Amounts], ...] = _list(
        "--bunker-price",
        "PORT=PRICE",
        "At the origin or a call. After commas it may have KIND=PRICE, fee= and least=.",
        read_offer,
        table=offer_table,
        panel=BUNKERS,
    )
    max_chance: float | Literal["off"] | None = _declare(
        None,
        "--max-chance",
        "PERCENT|off",
        "Of meeting a limit. 10 for ensembles and real forecasts, else off.",
        _chance,
        panel=RISK,
    )
    chance_horizon_days: float | None = _number(
        "--chance-horizon",
        "DAYS",
        "Limit the chance only this far ahead. Two days from departure unless either is given.",
        0,
        60,
        panel=RISK,
    )
    rival: tuple[str | tuple[str, ...] | WeatherRef, ...] = _list(
        "--rival",
        "SOURCE",
        "Another forecast to be safe in too.",
        read_weather,
        adds=False,
        panel=RISK,
    )
    cyclone: tuple[File, ...] = _list(
        "--cyclone", "FILE", "An NHC advisory or ATCF track.", _text, adds=False, panel=RISK
    )
    climate: tuple[File | WeatherRef, ...] = _list(
        "--climate",
        "season|none|SOURCE",
        "For past the forecast's end: the season, monthly means, or real weather of past years.",
        _climate,
        adds=False,
        panel=RISK,
    )
    fuel_price: float | None = _price("--fuel-price", "For a tonne of fuel.")
    compliant_fuel_price: float | None = _price(
        "--compliant-fuel-price", "In emission control areas. The fuel price unless given."
    )
    hire: float | None = _price("--hire", "For a day of the ship.")
    carbon_price: float | None = _price("--carbon-price", "For a tonne of CO2e in the EU ETS.")
    uk_carbon_price: float | None = _price(
        "--uk-carbon-price", "For a tonne of CO2e in the UK ETS."
    )
    fueleu_price: float | None = _price(
        "--fueleu-price", "For a tonne of CO2e in a FuelEU deficit."
    )
    tolls: tuple[tuple[str, float], ...] = _list(
        "--toll",
        "PASSAGE=AMOUNT",
        "Such as suez=300000.",
        read_toll,
        panel=PRICES,
        table=toll_table,
    )

    def __init__(self, **given: Any) -> None:
        try:
            super().__init__(**given)
        except ValidationError as error:
            raise _as_input_error(error, type(self)) from None

    @model_validator(mode="before")
    @classmethod
    def _read(cls, given: Any) -> Any:
        """Options may be written as on a command line. None is an option that was not given."""
        if not isinstance(given, dict):
            return given
        rest = {key: value for key, value in given.items() if key not in KEYWORDS}
        return rest | layered({key: given[key] for key in given.keys() - rest})


SPECS: dict[str, Spec] = {name: field.metadata[-1] for name, field in Options.model_fields.items()}
#: The terms of one voyage's cargo.
OFFER = (
    "freight_per_t",
    "lump_sum",
    "cargo_t",
    "laytime_h",
    "demurrage_per_day",
    "despatch_per_day",
)
KEYWORDS = (*SPECS, "prices")
_PRICES = {
    "fuel_price": "fuel_per_t",
    "compliant_fuel_price": "compliant_fuel_per_t",
    "hire": "hire_per_day",
    "carbon_price": "carbon_per_t",
    "uk_carbon_price": "uk_carbon_per_t",
    "fueleu_price": "fueleu_per_t",
    "tolls": "tolls",
}


def layered(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """The options of each layer over those before it, as a row's are over its batch's."""
    spelt, values = [_spelt_out(layer) for layer in layers], {}
    named = {name for layer in spelt for name in layer}
    for name in filter(named.__contains__, SPECS):
        with about(name):
            values[name] = _merged(name, spelt)
    return {name: value for name, value in values.items() if value is not None}


def as_flags(text: str) -> str:
    """A message with each `keyword` written as its flag, for the command line."""

    def flag(found: re.Match[str]) -> str:
        if spec := SPECS.get(found[1]):
            return spec.flag.partition("/")[0]
        is_flag = found[1] in _OTHER_FLAGS or found[1] in CharterTerms.model_fields
        return f"--{found[1].replace('_', '-')}" if is_flag else found[0]

    return re.sub(r"`(\w+)`", flag, text)


_OTHER_FLAGS = (
    "weather",
    "depart",
    "arrive_by",
    "depart_by",
    "trade_off",
    "out",
    "fresh",
    "region",
    "hours",
    "voyage",
)


def _as_input_error(error: ValidationError, model: type[Data]) -> InputError:
    first = error.errors()[0]
    field, cause = str(next(iter(first["loc"]), "request")), first.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return InputError(str(cause), cause.field or field, cause.code)
    if first["type"] == "extra_forbidden" and len(first["loc"]) == 1:
        known = (info.alias or name for name, info in model.model_fields.items())
        return InputError(f'no setting "{field[:80]}". {suggestion(field[:80], known)}', field)
    if first["type"] == "missing" and len(first["loc"]) == 1:
        return InputError(f"`{field}` is needed.", field, "missing")
    # Of the forms that a field may take, the one that got furthest says most.
    last = max((e for e in error.errors() if e["loc"][:1] == first["loc"][:1]), key=_depth)
    place = [part for part in last["loc"][1:] if str(part).islower() and str(part).isidentifier()]
    return InputError(f"{'.'.join([field, *map(str, place[-1:])])}: {last['msg']}.", field)


def _depth(error: Any) -> int:
    return len(error["loc"])


def _spelt_out(layer: Mapping[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in layer.items() if value is not None}
    prices = given.pop("prices", {})  # a `Prices`, or its record
    if not isinstance(prices := getattr(prices, "__dict__", prices), Mapping):
        raise InputError("prices: give a `skerry.Prices`, or each price by itself.", "prices")
    given = {
        name: prices[key] for name, key in _PRICES.items() if prices.get(key, {}) != {}
    } | given
    for name in given.keys() - SPECS:
        raise TypeError(f'no option "{name}". {suggestion(name, KEYWORDS)}')
    return given


def _merged(name: str, layers: Sequence[Mapping[str, Any]]) -> Any:
    spec, given = SPECS[name], [layer[name] for layer in layers if layer.get(name) is not None]
    if not (given and spec.separators):
        lifted = not given or (spec.panel == TERMS and str(given[-1]).lower() == NONE)
        return None if lifted else spec.read(given[-1])
    items: list[Any] = []
    for value in reversed(given):
        values = list(value.items()) if isinstance(value, Mapping) and spec.table else value
        several = isinstance(values, Iterable) and not isinstance(values, str | Mapping | Data)
        values = list(values) if several else [values]
        kept = [item for item in values if not (isinstance(item, str) and item.lower() == NONE)]
        read = list(map(spec.read, kept))
        items[:0] = spec.table(read).items() if spec.table else read
        if name == "climate" and values and not items:  # since no value at all means the season
            return (NONE,)
        if len(kept) < len(values) or not (values and spec.adds):
            break
    if spec.table:
        return tuple(dict(items).items())
    return tuple(x for i, x in enumerate(items) if not (spec.adds and x in items[i + 1 :]))


def takes_options(function: Function) -> Function:
    """Spell out a function's `**options` in its signature, for `help` and for editors."""
    return with_keywords(
        function, [Parameter(n, Parameter.KEYWORD_ONLY, default=None) for n in KEYWORDS]
    )


def with_keywords(function: Function, keywords: Sequence[Parameter]) -> Function:
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *keywords])
    return function
