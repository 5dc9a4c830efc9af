"""skerry demo"""

from pathlib import Path

from typer import Typer

import skerry
from skerry.commands.options import Engine, Out, Seed, conclude


def register(app: Typer) -> None:
    app.command()(demo)


def demo(out: Out = Path("out/demo"), seed: Seed = 0, engine: Engine = "ray") -> None:
    """Cross the North Atlantic through generated storms."""
    conclude(skerry.demo(out, seed=seed, engine=engine, progress=True), out)
