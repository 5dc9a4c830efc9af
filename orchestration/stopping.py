"""When a search ends. Each rule looks at the state after an epoch, and gives a reason or None."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from islands.strategy import Search
from islands.survey import SurveyStatus
from orchestration.archipelago import Archipelago

Stop = Literal["converged", "generations", "time_limit", "interrupted"]
Rule = Callable[[Archipelago], Stop | None]

#: Shares of the best cost: what counts as a gain, and the same while the best route is unsafe,
#: late or too risky.
_GAIN, _GAIN_INFEASIBLE = 1e-4, 1e-2
#: A find within the first share of the best is the same route. Within the second, it is a rival.
_AGREEMENT, _RIVALRY = 2e-3, 0.025
_FLOOR_ERROR = 5e-3  # a survey sails in coarse steps, so its floor may be wrong by this share
_NEAR_LIMIT, _FAR_FROM_LIMIT = 0.95, 0.75  # loads


class AnyOf:
    """The reason of the first rule that gives one."""

    def __init__(self, *rules: Rule) -> None:
        self._rules = rules

    def __call__(self, state: Archipelago) -> Stop | None:
        return next(filter(None, (rule(state) for rule in self._rules)), None)


@dataclass(frozen=True)
class OutOfGenerations:
    search: Search

    def __call__(self, state: Archipelago) -> Stop | None:
        return None if self.search.generations_in(len(state.history)) else "generations"


@dataclass(frozen=True)
class Cancelled:
    is_asked: Callable[[], bool]

    def __call__(self, state: Archipelago) -> Stop | None:
        return "interrupted" if self.is_asked() else None


@dataclass(frozen=True)
class TimeLimit:
    seconds: float | None

    def __call__(self, state: Archipelago) -> Stop | None:
        spent = self.seconds is not None and state.history[-1].seconds >= self.seconds
        return "time_limit" if spent else None


def surveys_settled(state: Archipelago) -> Stop | None:
    """Every survey is settled, or has a floor that is clearly above the best route's cost."""
    return "converged" if room_to_gain(state) < -_FLOOR_ERROR else None


@dataclass(frozen=True)
class NoGain:
    """The best route has not improved for so many epochs, and `when` holds."""

    epochs: int
    when: Callable[[Archipelago], bool] = lambda state: True
    coarseness: float = 1.0  # as `Problem.coarseness`

    def __call__(self, state: Archipelago) -> Stop | None:
        since = state.reshapings[-1].epoch if state.reshapings else 0
        if len(state.history) - since <= self.epochs or not self.when(state):
            return None
        best, before = state.history[-1].best, state.history[-1 - self.epochs].best
        gain = (1 if Confirmed(self.coarseness)(state) else 3) * _GAIN * self.coarseness
        gained = best.beats(before, gain if best.meets_all else _GAIN_INFEASIBLE)
        return None if gained else "converged"


@dataclass(frozen=True)
class Confirmed:
    """Explorers have found the best route three times, in at least half of their tries."""

    coarseness: float = 1.0

    def __call__(self, state: Archipelago) -> bool:
        tries, agreeing, rivalled = _finds(state, self.coarseness)
        return agreeing >= max(3, tries / 2) and not rivalled


@dataclass(frozen=True)
class Undisputed:
    """Explorers have found the best route twice and no rival, or have nothing to compare yet."""

    coarseness: float = 1.0

    def __call__(self, state: Archipelago) -> bool:
        tries, agreeing, rivalled = _finds(state, self.coarseness)
        return not (state.history[-1].best.feasible and tries) or (agreeing >= 2 and not rivalled)


@dataclass(frozen=True)
class NearFloor:
    """By the surveys, less than this share of the cost is left to gain."""

    share: float

    def __call__(self, state: Archipelago) -> bool:
        return room_to_gain(state) < self.share


def first_route_stands(state: Archipelago) -> bool:
    """The first epoch's route is still the best, and is well within the ship's limits.

    A route that is near a limit may be on the wrong side of a storm, however long it has stood.
    """
    best = state.history[-1].best
    is_clear = best.meets_all and state.champions[0].load < _NEAR_LIMIT
    return is_clear and not best.beats(state.history[0].best, 3 * _GAIN)


def far_from_limits(state: Archipelago) -> bool:
    """Members then change only her mean cost, which is too noisy to be worth a long search."""
    return state.history[-1].best.meets_all and state.champions[0].load < _FAR_FROM_LIMIT


def converged(coarseness: float, is_brief: bool = False) -> Rule:
    """The more evidence that the best route has been found, the sooner the search ends."""
    among_members = NoGain(1, far_from_limits, coarseness), NoGain(4, coarseness=coarseness)
    return AnyOf(
        surveys_settled,
        NoGain(1, Confirmed(coarseness), coarseness),
        NoGain(1, NearFloor(0.001), coarseness),
        NoGain(3, NearFloor(0.004 * coarseness), coarseness),
        NoGain(0 if is_brief else 2, first_route_stands, coarseness),
        NoGain(3, Undisputed(coarseness), coarseness),
        AnyOf(*among_members) if coarseness > 1 else NoGain(6),
    )


def room_to_gain(state: Archipelago) -> float:
    """The share of the best cost that unsettled surveys could still save. 1 if it is unknown.

    A route that costs less than every floor shows that the surveys missed something.
    """
    best, surveys = state.history[-1].best, [island.survey for island in state.islands]
    disproved = best.cost < (1 - _FLOOR_ERROR) * min(survey.floor for survey in surveys)
    if disproved or not (best.meets_all and best.cost):
        return 1.0
    floors = (survey.floor for survey in surveys if survey.status is not SurveyStatus.SETTLED)
    return 1 - min(floors, default=math.inf) / best.cost


def _finds(state: Archipelago, coarseness: float) -> tuple[int, int, bool]:
    """The explorers' finished tries, how many found the best, and whether any found a rival."""
    best = state.history[-1].best
    finds = [find for island in state.islands for find in island.finds]
    agreeing = sum(not best.beats(find, _AGREEMENT * coarseness) for find in finds)
    return len(finds), agreeing, sum(not best.beats(find, _RIVALRY) for find in finds) > agreeing
