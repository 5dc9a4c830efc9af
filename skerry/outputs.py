"""The files that a planned voyage leaves in its folder."""

from pathlib import Path

from keel.files import write_atomically
from navigation.sailing import Sea
from skerry.geojson import to_geojson
from skerry.result import Result


def write_outputs(folder: Path, result: Result, sea: Sea) -> None:
    from skerry.picture import draw_map  # Matplotlib is slow to import

    write_atomically(folder / "result.json", result.to_json())
    write_atomically(folder / "route.geojson", to_geojson(result))
    write_atomically(folder / "map.png", draw_map(result, sea))
