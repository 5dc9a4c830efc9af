"""Work for runners in tests. It is in a module of its own so that Ray's workers can import it."""

import os
import signal
import time
from pathlib import Path
from unittest.mock import patch

from islands.strategy import Search
from keel.errors import InputError
from navigation.ships.ship_file import load_ship
from orchestration.engine import LocalEngine
from orchestration.voyage import plan_voyage
from tests.asking import resolved
from tests.seas import EAST, START, WEST
from weather.sources import open_forecast


def plan_here(voyage, forecast, observer=None):
    return plan_voyage(voyage, forecast, LocalEngine(), observer)


def crossing(weather, plan=plan_here, **search):
    """All that is exact about a crossing: its plan, its cost and its search's history."""
    request = resolved(WEST, EAST, START, load_ship(), search=Search(**search))
    outcome = plan(request.voyage(), open_forecast([weather]))
    way, history = outcome.sailed.plan.way, outcome.state.history
    barriers = [(barrier.reports, barrier.migrations) for barrier in history]
    return way.lat.tolist(), way.lon.tolist(), outcome.sailed.fuel_t, barriers


def process_id(plan, seconds=0.0):
    time.sleep(seconds)
    return os.getpid()


def fail(tally, times, how, plan):
    """Fails the first `times` tries, each of which leaves a mark in the file `tally`."""
    with Path(tally).open("a") as file:
        file.write("x")
    if (tries := Path(tally).stat().st_size) > times:
        return tries
    if how == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if how == "hang":
        time.sleep(3)
    raise InputError("no such port") if how == "input" else ZeroDivisionError("by zero")


def crossing_twice(weather, actors, plan, **search):
    """Kills the other actor in between. Also gives the islands that were not lent at first."""
    from islands import paper

    time.sleep(2)  # for the idle actor to be lent
    with patch.object(paper, "with_migrants", wraps=paper.with_migrants) as evolve:
        first = crossing(weather, plan, **search)
    (other,) = actors - {os.getpid()}
    os.kill(other, signal.SIGKILL)
    here = sorted({call.args[0].index for call in evolve.call_args_list})
    return first, crossing(weather, plan, **search), here


def first_bytes(content, plan):
    return content[:1].decode()
