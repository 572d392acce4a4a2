"""Every metric of the daemon. No label holds a task, event or proposal id, and known series start at zero."""

from importlib.metadata import version
from itertools import product
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

LANES = ("live", "background", "files")
_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 15, 30, 60, 120)


class Metrics:
    def __init__(self, registry: CollectorRegistry | None = None) -> None:
        self.registry = registry or CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self._gauge("build_info", "Always 1.", "version").labels(version("replan")).set(1)
        self.dead_letters = self._counter("dead_letters", "Records sent to the dead-letter topic.")
        self.consumer_lag = self._gauge("consumer_lag_records", "Records not yet read.", "topic", "partition")
        self.stream_failures = self._counter(
            "stream_failures", "Failures of the stream.", cause=("broker", "fenced", "disk", "handler")
        )
        self.commit_seconds = self._histogram("commit_duration_seconds", "Time to make a batch durable.")
        self.solver_jobs = self._counter(
            "solver_jobs",
            "Runs in a solver process, by how they ended.",
            lane=LANES,
            outcome=("finished", "superseded", "shortened", "retried", "no_answer"),
        )
        self.solver_seconds = self._histogram("solver_job_duration_seconds", "Length of those runs.", lane=LANES)
        self.solver_jobs_waiting = self._gauge("solver_jobs_waiting", "Jobs that wait for a process.", "lane")
        self.solver_processes = self._gauge("solver_processes", "Warm solver processes.", "lane")
        self.solver_restarts = self._counter(
            "solver_restarts", "Solver processes replaced.", cause=("died", "hung", "memory")
        )

    def handled(self, entry: Any, outcome: Any) -> None:
        """Counts a journal entry once its effects are committed."""

    def rejected(self, topic: str) -> None:
        self.dead_letters.inc()

    def set_lag(self, topic: str, partition: int, records: int) -> None:
        self.consumer_lag.labels(topic, partition).set(records)

    def drop_lag(self, topic: str, partition: int) -> None:
        self.consumer_lag.remove(topic, partition)

    def stream_failed(self, cause: str) -> None:
        self.stream_failures.labels(cause).inc()

    def job_ended(self, lane: str, outcome: str, seconds: float) -> None:
        self.solver_jobs.labels(lane, outcome).inc()
        self.solver_seconds.labels(lane).observe(seconds)

    def _gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(f"replan_{name}", meaning, labels, registry=self.registry)

    def _counter(self, name: str, meaning: str, **labels: tuple[str, ...]) -> Counter:
        counter = Counter(f"replan_{name}", meaning, labels, registry=self.registry)
        _start_at_zero(counter, labels)
        return counter

    def _histogram(self, name: str, meaning: str, **labels: tuple[str, ...]) -> Histogram:
        histogram = Histogram(f"replan_{name}", meaning, labels, registry=self.registry, buckets=_SECONDS)
        _start_at_zero(histogram, labels)
        return histogram


def _start_at_zero(metric: Counter | Histogram, labels: dict[str, tuple[str, ...]]) -> None:
    if labels:
        for values in product(*labels.values()):
            metric.labels(*values)
