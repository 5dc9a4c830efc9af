"""Opens a route file by what it holds, whatever it is called."""

import os
from pathlib import Path

from keel.errors import InputError
from keel.files import read_bytes
from skerry.route_files import markup
from skerry.route_files.csv_reader import read_csv
from skerry.route_files.gpx import read_gpx
from skerry.route_files.json_reader import read_json
from skerry.route_files.model import MAX_BYTES, RouteFile, checked
from skerry.route_files.rtz_reader import read_rtz, unpack_rtzp


def read_route(path: str | os.PathLike[str]) -> RouteFile:
    """RTZ, RTZP, GPX, GeoJSON, CSV, a `result.json`, or the folder that holds one."""
    file = Path(path) / "result.json" if Path(path).is_dir() else Path(path)
    return checked(_read(read_bytes(file, MAX_BYTES), str(file)))


def _read(data: bytes, source: str) -> RouteFile:
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        data, source = unpack_rtzp(data, source)
    text = markup.decode(data, source).lstrip("\ufeff")
    start, ending = text.lstrip()[:1], Path(source).suffix.lower()
    if not start:
        raise InputError(f"{source}: is empty. Export the route again.")
    if start == "<" or ending in (".rtz", ".gpx"):
        root = markup.parse(text, source)
        if root.tag not in ("route", "gpx"):
            raise InputError(
                f"{markup.place_of(root, source)}: <{root.tag}> starts neither RTZ nor GPX. "
                "Export the route as one of those, GeoJSON or CSV."
            )
        return (read_rtz if root.tag == "route" else read_gpx)(root, source)
    if start == "{" or ending in (".json", ".geojson"):
        return read_json(text, source)
    return read_csv(text, source)
