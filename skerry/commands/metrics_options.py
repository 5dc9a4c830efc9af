"""The options of the commands that serve metrics."""

from typing import Annotated

from typer import Option

_PANEL = "Prometheus metrics"

MetricsPort = Annotated[
    int | None, Option(metavar="N", help="Serve metrics here.", rich_help_panel=_PANEL)
]
MetricsHost = Annotated[
    str, Option(metavar="ADDRESS", help="Where to listen.", rich_help_panel=_PANEL)
]
MetricsLinger = Annotated[
    float, Option(metavar="SECONDS", help="Serve the last values so long.", rich_help_panel=_PANEL)
]
