"""Other optimisers on Skerry's kernel, genome and starting routes, each as its own docs set it up.

A rival is a function that searches until `Trail.over` and asks `Trail.merits` for its objective.
"""

import time
import warnings

import numpy as np

from islands.evolution import evolved
from islands.genome import WAIT_H
from islands.island import SEEDS_TRIED
from islands.screen import NO_SCREEN
from islands.seeds import given_genomes, smooth_genomes
from islands.state import HARD
from islands.verification import verify

_MARGIN = 0.006  # they have no way to tighten, so they keep this far under the limits throughout


class Trail:
    """Scores genomes scaled to [0, 1], and notes when each new best came, in CPU seconds."""

    def __init__(self, problem, seconds):
        self.problem, self.seconds, self.bests = problem, seconds, []
        space, self.rng = problem.spaces[0], np.random.default_rng(problem.search.seed)
        self.free = space.upper > space.lower
        self.lower, self.range = space.lower, (space.upper - space.lower)[self.free]
        self.urgency = problem.urgency
        self.environment = problem.fresh_environment(0, HARD)
        self.environment.stepping.load_limit[:] -= _MARGIN
        self.strategy, self.best = problem.search.strategy(0), np.inf
        self.began = time.process_time()

    @property
    def over(self):
        return time.process_time() - self.began > self.seconds

    def starts(self, count):
        """The best of the seeds that Skerry's six islands try, with its reference route."""
        problem, sides = self.problem, np.linspace(-1, 1, 6)
        each = SEEDS_TRIED * problem.search.size
        tried = [smooth_genomes(problem, 0, side, each, self.rng) for side in sides]
        unit = (np.vstack([given_genomes(problem, 0), *tried]) - self.lower)[
            :, self.free
        ] / self.range
        return unit[np.argsort(self.merits(unit))[:count]]

    def merits(self, unit):
        genes = np.tile(self.lower, (len(unit), 1))
        genes[:, self.free] += np.clip(unit, 0, 1) * self.range
        genes[:, WAIT_H] *= genes[:, WAIT_H] > 0.1
        scoring = genes, (0, 0), self.urgency, self.rng
        living, _ = evolved(self.environment, NO_SCREEN, self.strategy, *scoring)
        best = living.objective.argmin()
        if living.objective[best] < self.best and not self.over:
            self.best = living.objective[best]
            self.bests.append((time.process_time() - self.began, genes[best], living.blocked[best]))
        return living.objective

    def curve(self):
        """(seconds, cost) of the bests that are safe and on time once Skerry has verified them.

        Proving, which also paces them to the deadline, is not charged to the rival.
        """
        times = [best[0] for best in self.bests]
        marks = np.searchsorted(times, np.geomspace(1e-3, self.seconds, 16), "right") - 1
        points = []
        for seconds, genes, blocked in (
            self.bests[i] for i in np.unique(np.maximum(marks, 0)) if times
        ):
            rank = verify(self.problem, 0, genes[None], np.array([blocked]))[0].rank
            if rank.feasible:
                points.append((seconds, rank.cost))
        return points


def pymoo_ga(trail):
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem

    class Routing(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = trail.merits(x)

    trail.began = time.process_time()
    algorithm = GA(pop_size=100, sampling=trail.starts(100), eliminate_duplicates=True)
    routing = Routing(n_var=len(trail.range), n_obj=1, xl=0.0, xu=1.0)
    algorithm.setup(routing, termination=("n_gen", 10**6), seed=trail.problem.search.seed)
    while not trail.over and algorithm.has_next():
        algorithm.next()


def cma_es(trail):
    with warnings.catch_warnings(action="ignore"):
        import cma

    trail.began = time.process_time()
    starts = trail.starts(100)
    # The step is the spread of the good starts, as the docs ask: about a quarter of where the
    # optimum is expected to lie. The population fills the kernel's lanes.
    options = {
        "bounds": [0, 1],
        "seed": trail.problem.search.seed + 1,
        "verbose": -9,
        "popsize": 32,
    }
    sigma = float(np.clip(np.median(starts[:10].std(axis=0)) / 4, 0.002, 0.1))
    strategy = cma.CMAEvolutionStrategy(starts[0], sigma, options)
    while not trail.over:
        asked = strategy.ask()
        strategy.tell(asked, trail.merits(np.array(asked)).tolist())


_TRAILS = {}  # pygmo copies its problems, so they find their trail here


class _PygmoRouting:
    def fitness(self, x):
        return self.batch_fitness(x)

    def batch_fitness(self, x):
        return _TRAILS["now"].merits(x.reshape(-1, len(_TRAILS["now"].range)))

    def get_bounds(self):
        return np.zeros(len(_TRAILS["now"].range)), np.ones(len(_TRAILS["now"].range))


class _InProcess:
    """An island that spares pygmo the cost of sending populations between processes."""

    def run_evolve(self, algorithm, population):
        return algorithm, algorithm.evolve(population)


def pygmo_archipelago(trail):
    """Six islands in a ring. Particle swarms, since they can fill the kernel's lanes in batches."""
    import pygmo

    _TRAILS["now"], trail.began = trail, time.process_time()
    starts, seed = trail.starts(96), trail.problem.search.seed
    archipelago = pygmo.archipelago(t=pygmo.ring())
    for island in range(6):
        population = pygmo.population(pygmo.problem(_PygmoRouting()), seed=seed + island)
        for x, objective in zip(starts[island::6], trail.merits(starts[island::6]), strict=True):
            population.push_back(np.clip(x, 0, 1), [objective])
        swarm = pygmo.pso_gen(gen=10, memory=True, seed=seed + island)
        swarm.set_bfe(pygmo.bfe(pygmo.member_bfe()))
        archipelago.push_back(algo=swarm, pop=population, udi=_InProcess())
    while not trail.over:
        archipelago.evolve()
        archipelago.wait_check()


RIVALS = {"pymoo GA": pymoo_ga, "CMA-ES": cma_es, "pygmo": pygmo_archipelago}
