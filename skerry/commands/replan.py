"""skerry replan"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from skerry.commands.evaluate import conclude_review
from skerry.commands.options import Engine, Out, Seed, Weather
from skerry.commands.route_options import Avoid, Clearance, Depth, NoGo, OwnPorts, Polar, UnderKeel


def register(app: Typer) -> None:
    app.command()(replan)


def replan(
    result: Annotated[
        Path, Argument(metavar="RESULT", help="The earlier result.json, or its folder.")
    ],
    position: Annotated[str, Option(metavar="LAT,LON", help="Where the ship is.")],
    time: Annotated[str, Option("--time", metavar="TIME", help="When she is there; ISO 8601.")],
    weather: Weather,
    threshold: Annotated[
        float, Option(metavar="PERCENT", help="The least gain that is worth a change of route.")
    ] = 0.5,
    arrive_by: Annotated[
        str | None, Option(metavar="TIME", help="A new deadline; else the earlier one holds.")
    ] = None,
    ship: Annotated[
        str | None, Option(metavar="FILE|NAME", help="If left out, the earlier result's own.")
    ] = None,
    avoid: Avoid = None,
    no_go: NoGo = None,
    clearance: Clearance = None,
    depth: Depth = None,
    under_keel: UnderKeel = None,
    ports: OwnPorts = None,
    polar: Polar = False,
    seed: Seed = 0,
    engine: Engine = "local",
    out: Out = Path("out/replan"),
) -> None:
    """Under way, with a new forecast: keep the rest of the route, or change it?"""
    from skerry.review import replanning

    advised = replanning.replan(
        result,
        position,
        time,
        weather,
        ship=ship,
        arrive_by=arrive_by,
        threshold_percent=threshold,
        avoid=avoid,
        no_go=no_go,
        clearance_nm=clearance,
        depth=depth,
        under_keel_m=under_keel,
        ports=ports,
        polar=polar or None,
        seed=seed,
        engine=engine,
        out=out,
        progress=True,
    )
    conclude_review(advised, out)
