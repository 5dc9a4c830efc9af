"""A scoreboard as Prometheus metrics. No label holds a voyage's id, so the series are bounded."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate

from prometheus_client import CollectorRegistry, start_http_server
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.metrics_core import Metric
from prometheus_client.registry import Collector

from islands.report import PARTS
from keel.errors import CAUSE, InputError, refusing
from orchestration.faults import RETRIED
from orchestration.scoreboard import ENDINGS, Score, Scoreboard
from weather.model.counters import LATENCY_BUCKETS_S

log = logging.getLogger("skerry.batch")

LOOPBACK = "127.0.0.1"
LINGER_S = 15.0

_OF_ISLANDS = (
    ("best_objective", "best", "The cost of the island's best route, in the voyage's own unit."),
    ("mean_objective", "mean", "The mean cost of the island's routes."),
    ("feasible", "feasible", "1 if the island's best route is safe and on time."),
    ("diversity_nautical_miles", "diversity_nm", "The spread of its routes across the corridor."),
    ("temperature", "temperature", "The annealing temperature."),
    ("acceptance_ratio", "acceptance", "The share of annealing moves taken in the last epoch."),
)
_COUNTS = (
    ("evaluations", "evaluations", "Routes evaluated."),
    ("migrations", "migrations", "Groups of elites sent to a neighbouring island."),
    ("improving_migrations", "improving", "Migrations that beat their target's best."),
    ("weather_read_bytes", "bytes_read", "Weather read from stores and files."),
    ("weather_cache_hits", "cache_hits", "Weather tiles found in memory or on the node's disk."),
    ("weather_cache_misses", "cache_misses", "Weather tiles read from their source."),
)


class BoardCollector(Collector):
    def __init__(self, board: Scoreboard) -> None:
        self._board = board

    def collect(self) -> Iterator[Metric]:
        score, now = self._board.read(), time.time()
        yield from _voyages(score, now)
        yield from _search(score, now)
        yield from _weather(score, now)
        for name, key, about in _COUNTS:
            yield CounterMetricFamily(f"skerry_{name}", about, score.counts[key])


def _gauge(name: str, about: str, label: str, values: dict[str, float]) -> Metric:
    family = GaugeMetricFamily(name, about, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


def _voyages(score: Score, now: float) -> Iterator[Metric]:
    states: dict[str, float] = {"waiting": score.waiting, "running": score.running}
    states |= {ending: score.endings[ending] for ending in ENDINGS}
    yield _gauge("skerry_voyages", "Voyages by state.", "state", states)
    yield CounterMetricFamily(
        "skerry_voyages_finished", "Voyages that this run has ended.", score.ended - score.reused
    )
    yield GaugeMetricFamily(
        "skerry_seconds_since_progress",
        "Since any search passed a barrier or any voyage ended.",
        now - score.progressed_at,
    )
    actors: dict[str, float] = {"running": score.actors, "pending": score.actors_wanted}
    yield _gauge("skerry_actors", "Actors running, and asked for.", "state", actors)
    yield GaugeMetricFamily("skerry_nodes", "Nodes with an actor.", score.nodes)
    yield CounterMetricFamily("skerry_actor_restarts", "Actors lost and replaced.", score.restarts)
    retries = CounterMetricFamily("skerry_retries", "Voyages tried again.", labels=["cause"])
    for cause in RETRIED:
        retries.add_metric([cause], score.retries[cause])
    yield retries


def _search(score: Score, now: float) -> Iterator[Metric]:
    for name, field, about in _OF_ISLANDS:
        family = GaugeMetricFamily(f"skerry_island_{name}", about, labels=["slot", "island"])
        for number, slot in sorted(score.slots.items()):
            for report in slot.news.barrier.reports if slot.news.barrier else ():
                if report.best or field == "feasible":
                    family.add_metric([str(number), str(report.island)], getattr(report, field))
        yield family
    about = "1 for what the island did in its last epoch."
    parts = GaugeMetricFamily("skerry_island_part", about, labels=["slot", "island", "part"])
    for number, slot in sorted(score.slots.items()):
        for report in slot.news.barrier.reports if slot.news.barrier else ():
            parts.add_metric([str(number), str(report.island), report.part], 1)
    yield parts
    about = "Epochs that bettered a search's best, by what the island that found it was doing."
    found = CounterMetricFamily("skerry_improvements", about, labels=["part"])
    for part in PARTS:
        found.add_metric([part], score.counts[f"found_by_{part}"])
    yield found
    yield _gauge(
        "skerry_seconds_since_improvement",
        "Since the best route of the voyage in a slot improved.",
        "slot",
        {str(number): now - slot.improved_at for number, slot in sorted(score.slots.items())},
    )
    yield _gauge(
        "skerry_convergence_gap_ratio",
        "How far above its final cost the mean finished search was after an epoch.",
        "epoch",
        {f"{epoch:02}": gap for epoch, gap in score.mean_gaps.items()},
    )


def _weather(score: Score, now: float) -> Iterator[Metric]:
    bounds = [*map(str, LATENCY_BUCKETS_S), "+Inf"]
    reads = accumulate(score.counts[f"reads_in_bucket_{index}"] for index in range(len(bounds)))
    yield HistogramMetricFamily(
        "skerry_weather_read_seconds",
        "The time of each read of weather from a store or file.",
        buckets=list(zip(bounds, reads, strict=True)),
        sum_value=score.counts["read_seconds"],
    )
    if score.forecast_issued_at is not None:
        yield GaugeMetricFamily(
            "skerry_forecast_age_seconds",
            "Since the forecast was issued.",
            now - score.forecast_issued_at,
        )


@contextmanager
def serve_metrics(
    board: Scoreboard, port: int | None, host: str = LOOPBACK, linger_s: float = LINGER_S
) -> Iterator[None]:
    """Serve while the block runs, and for `linger_s` after, so that the last values are scraped."""
    if port is None:
        yield
        return
    if not 1 <= port <= 65535:
        raise InputError(f"the metrics port is {port}. It must be from 1 to 65535.")
    if not 0 <= linger_s <= 3600:
        raise InputError(f"the metrics linger is {linger_s:g} s. It must be from 0 to 3600.")
    registry = CollectorRegistry()
    registry.register(BoardCollector(board))
    with refusing(
        (OSError, UnicodeError),
        f"metrics cannot be served on {host}, port {port}: {CAUSE}. Choose another port or host.",
    ):
        server, _ = start_http_server(port, host, registry)
    try:
        yield
        if linger_s:
            log.info("Serving the final metrics for %g s.", linger_s)
            time.sleep(linger_s)
    finally:
        server.shutdown()
        server.server_close()
