"""One Ray actor for each island."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from orchestration.engine import Epoch, Evolve, Isle, P, Searched
from orchestration.ray_runtime import ray_session


class IslandActor:
    """A thin shell round `evolve`. It keeps nothing that a restart could lose."""

    def __init__(self) -> None:
        self._held: tuple[Any, tuple[Searched, Evolve[Any, Any]]] | None = None

    def evolve(self, island: Any, migrants: Sequence[Any], boxed: list[Any]) -> Any:
        """`boxed` refers to the problem and its `evolve`, which are fetched only when new."""
        import ray

        if self._held is None or self._held[0] != boxed[0]:
            self._held = boxed[0], ray.get(boxed[0])
        problem, evolve = self._held[1]
        self.strategy = problem.strategy(island.index)  # shown to a debugger
        return evolve(island, migrants, problem)


class RayEngine:
    def __init__(self, islands: int) -> None:
        import ray

        # Islands meet at barriers, so all must be placed at once, even on a machine with few cores.
        share = min(1.0, ray.cluster_resources().get("CPU", 0) / (islands + 1))
        actor = ray.remote(IslandActor).options(
            num_cpus=int(share * 100) / 100,
            scheduling_strategy="SPREAD",
            max_restarts=3,
            max_task_retries=3,
        )
        self.actors: list[Any] = [actor.remote() for _ in range(islands)]

    def load(self, problem: P, evolve: Evolve[Isle, P]) -> Epoch[Isle]:
        import ray

        boxed = [ray.put((problem, evolve))]

        def epoch(islands: Sequence[Isle], arrivals: Sequence[Sequence[Any]]) -> list[Isle]:
            work = zip(self.actors, islands, arrivals, strict=True)
            return list(ray.get([a.evolve.remote(island, m, boxed) for a, island, m in work]))

        return epoch


@contextmanager
def ray_engine(islands: int) -> Iterator[RayEngine]:
    with ray_session():
        import ray

        engine = RayEngine(islands)
        try:
            yield engine
        finally:
            for actor in engine.actors:
                ray.kill(actor)
