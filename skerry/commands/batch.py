"""skerry batch"""

import signal
from typing import Annotated, Literal

from typer import Argument, Exit, Option, Typer

import skerry
from skerry.commands.metrics_options import MetricsHost, MetricsLinger, MetricsPort
from skerry.commands.options import NOT_MET, Engine, Seed, Weather, console

_SEARCH = "Search"


def register(app: Typer) -> None:
    app.command()(batch)


def batch(
    voyages: Annotated[
        str,
        Argument(
            metavar="VOYAGES",
            help="CSV or xlsx with id, from, to, depart, and any of ship, minimise, arrive_by.",
        ),
    ],
    weather: Weather,
    out: Annotated[str, Option(metavar="DIR", help="A folder or s3:// URL for the results.")],
    seed: Seed = 0,
    engine: Engine = "ray",
    in_flight: Annotated[
        int, Option(metavar="N", help="The most voyages at once; never more than one a core.")
    ] = 256,
    reports: Annotated[
        bool, Option("--reports", help="Write each voyage's report and map, and an index page.")
    ] = False,
    preset: Annotated[
        Literal["default", "paper"],
        Option(help="paper is the method as published.", rich_help_panel=_SEARCH),
    ] = "default",
    islands: Annotated[int, Option(help="How many islands.", rich_help_panel=_SEARCH)] = 6,
    population: Annotated[
        int | None, Option(help="Routes on each island.", rich_help_panel=_SEARCH)
    ] = None,
    metrics_port: MetricsPort = None,
    metrics_host: MetricsHost = "127.0.0.1",
    metrics_linger: MetricsLinger = 15,
) -> None:
    """Plan every voyage of a list. Run it again to do only what is missing or has changed."""
    from skerry.batches.planning import batch

    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        done = batch(
            voyages,
            weather,
            out,
            search=skerry.Search(preset, seed, islands, population),
            engine=engine,
            in_flight=in_flight,
            reports=reports,
            metrics_port=metrics_port,
            metrics_host=metrics_host,
            metrics_linger_s=metrics_linger,
            progress=True,
        )
    except (KeyboardInterrupt, SystemExit):  # Ray turns SIGTERM into the second
        console(stderr=True).print("Stopped. Run the same command again to go on.")
        raise Exit(1) from None
    finally:
        signal.signal(signal.SIGTERM, before)
    counts = ", ".join(f"{count:,} {status}" for status, count in done.counts.most_common())
    lines = [f"{counts}{f'; {done.reused:,} from an earlier run' if done.reused else ''}."]
    lines += [f"{'. '.join(done.caveats)}."] if done.caveats else []
    console().print("\n".join([*lines, f"The summary is {out.rstrip('/')}/summary.csv"]))
    raise Exit(0 if done.ok else NOT_MET)
