"""What goes into a `Runner`, and what comes out."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from orchestration.faults import Fault
from orchestration.voyage import Outcome, Voyage
from weather.forecast import Forecast

T = TypeVar("T")

#: `plan_voyage` with the runner's engine, metrics and checkpoints already attached.
Planner = Callable[[Voyage, Forecast], Outcome]


@dataclass(frozen=True)
class Job(Generic[T]):
    """Work for any node. `work` and what it returns must pickle.

    `work` may plan any number of voyages. It may be run again after a failure, so it must do the
    same each time.
    """

    name: str  # for logs
    work: Callable[[Planner], T]
    #: Covers all that decides the answer. A job that has one keeps checkpoints under it.
    identity: str | None = None
    islands: int = 6  # the most cores that it can use at once


@dataclass(frozen=True)
class Done(Generic[T]):
    job: Job[T]
    value: T


@dataclass(frozen=True)
class GivenUp(Generic[T]):
    job: Job[T]
    fault: Fault
    attempts: int
