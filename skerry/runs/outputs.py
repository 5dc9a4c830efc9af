"""The files that a planned voyage leaves in its folder."""

from concurrent.futures import ThreadPoolExecutor

from navigation.sailing.kernel import Sea
from skerry.formats.csv_writer import to_csv
from skerry.formats.geojson import to_geojson
from skerry.formats.gpx import to_gpx
from skerry.formats.rtz_writer import DEFAULT_VERSION, to_rtz
from skerry.report.voyage import voyage_report
from skerry.results.choices import draw_trade_off
from skerry.results.picture import draw_map
from skerry.results.result import RESULT, Result
from skerry.results.verdict_words import compared_routes, overland_baselines
from skerry.runs.folder import REPORT
from skerry.voyage.request import Request
from skerry.voyage.surroundings import overlays_near


def route_files(
    result: Result, name: str = "route", rtz_version: str = DEFAULT_VERSION
) -> dict[str, bytes]:
    """The route for other programs, by file name."""
    return {
        f"{name}.rtz": to_rtz(result, name, rtz_version),
        f"{name}.gpx": to_gpx(result, name),
        f"{name}.geojson": to_geojson(result).encode(),
        f"{name}.csv": to_csv(result),
    }


def output_files(
    result: Result,
    sea: Sea | None = None,
    request: Request | None = None,
    *,
    rtz_version: str = DEFAULT_VERSION,
) -> dict[str, bytes]:
    """A voyage's files by name; given its `sea`, the report and the pictures too.

    With its `request`, their maps show what the chart has near the routes.
    """
    files = route_files(result, rtz_version=rtz_version)
    if sea is not None:
        hidden = overland_baselines(result)
        shown = [route for label, route in compared_routes(result).items() if label not in hidden]
        overlays = (
            overlays_near(shown, request.options, request.ship, request.charts) if request else []
        )
        with ThreadPoolExecutor(1) as beside:
            picture = beside.submit(draw_map, result, sea, overlays)
            files[REPORT] = voyage_report(result, sea, overlays)
            files["map.png"] = picture.result()
        if result.trade_off:
            files["trade_off.png"] = draw_trade_off(result)
    return files | {RESULT: result.to_json().encode()}
