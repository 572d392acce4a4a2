"""Every metric of the daemon. No label holds a task, event or proposal id, and known series start at zero."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import version
from itertools import product
from typing import get_args

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    disable_created_metrics,
    generate_latest,
)

from replan.observe.handled import Handled
from replan.streams.findings import Finding
from replan.streams.topics import INPUTS, JOURNAL, STATE
from replan_handlers.state.site import SiteState
from replan_handlers.views.site import count_likely_late, gauges
from replan_schemas.events import EVENT_TYPES
from replan_schemas.outputs import Check, Decided, Output, Proposal, SolveMetrics, Status, Warned, Withdrawn
from replan_schemas.proposals import SolveResult, Stage
from replan_schemas.settings import BUILT_IN_ORDERS, MeasureName

_LANES = ("live", "background", "files")
_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 15, 30, 60, 120)
_OBJECTIVES = {"repair": get_args(MeasureName)[:5], "plan": ("teams_used", "dispersion")}
"""Those of a solve that names none, having failed."""


class Metrics:
    def __init__(self, registry: CollectorRegistry | None = None) -> None:
        self.registry = registry or CollectorRegistry()
        self._proposing: set[str] = set()
        """Sites whose running solve has had its first proposal."""
        disable_created_metrics()  # type: ignore[no-untyped-call]
        ProcessCollector(registry=self.registry)

        self.build = self._gauge("build_info", "Always 1.", "version")
        self.build.labels(version("replan")).set(1)
        self.ready = self._gauge("ready", "1 while /readyz answers 200.")
        self.alive = self._gauge("alive", "1 while /healthz answers 200.")
        self.http_requests = Counter(
            "replan_http_requests", "HTTP requests answered.", ("route", "status"), registry=self.registry
        )
        self.http_requests.labels("/events", 200)

        self.events = self._counter(
            "events", "Events, by what became of them.", kind=tuple(EVENT_TYPES), outcome=tuple(Status)
        )
        self.events.labels("unreadable", Status.REFUSED)
        self.warnings = self._counter(
            "event_warnings", "Warnings about events that were taken.", kind=tuple(EVENT_TYPES)
        )
        self.dead_letters = self._counter("dead_letters", "Records sent to the dead-letter topic.")
        self.skipped = self._counter(
            "skipped_records", "Records that hold no event, or that no rule takes.", cause=("tombstone", "no_event")
        )
        self.delayed = self._gauge("delayed_records", "Records that are read, and wait for the Schema Registry.")
        self._delayed: dict[int, int] = {}
        self.registry_failures = self._counter("registry_failures", "Requests to the Schema Registry that failed.")
        self.consumer_lag = self._gauge("consumer_lag_records", "Kafka records not yet read.", "topic", "partition")
        self.stream_failures = self._counter(
            "stream_failures", "Failures that the engine met.", cause=("broker", "fenced", "disk", "handler")
        )
        self.lost_records = self._counter(
            "lost_records",
            "Records that were deleted before they could be read.",
            topic=(JOURNAL, *INPUTS),
            cause=("retention", "replaced", "truncated"),
        )
        self.lost_records.labels(STATE, "state")
        self.last_loss = self._gauge(
            "last_loss_timestamp_seconds", "When such a loss was last found. It outlasts restarts.", "topic", "cause"
        )
        self._last_losses: dict[tuple[str, str], float] = {}
        self.lost_at(JOURNAL, "retention", 0)
        self.topic_hazards = self._gauge(
            "topic_hazards", "Findings that `replan doctor` would list for the topics.", "check", "level"
        )
        self.set_hazards(())
        self.commit_seconds = self._histogram("commit_duration_seconds", "Time to make a batch durable.")
        self.latency = self._histogram(
            "event_latency_seconds",
            "Time from receiving an event to committing its answer.",
            stage=("check", "first_proposal", "final_proposal"),
        )

        self.solver_results = self._counter(
            "solver_results",
            "What is known of each objective at the end of a solve.",
            stage=(*get_args(MeasureName), "sum"),
            result=("proved", "best_found", "no_answer"),
        )
        self.solver_jobs = self._counter(
            "solver_jobs",
            "Runs in a child process, by how they ended.",
            lane=_LANES,
            outcome=("finished", "superseded", "shortened", "retried", "no_answer"),
        )
        self.solver_seconds = self._histogram("solver_job_duration_seconds", "Length of those runs.", lane=_LANES)
        self.solver_jobs_waiting = self._gauge("solver_jobs_waiting", "Jobs that wait for a process.", "lane")
        self.solver_processes = self._gauge("solver_processes", "Warm child processes.", "lane")
        self.solver_restarts = self._counter(
            "solver_restarts", "Child processes that were replaced.", cause=("died", "hung", "memory")
        )

        self.sites = self._gauge("sites", "Sites on this instance.")
        self.tasks_at_risk = self._gauge("tasks_at_risk", "Tasks that are hit, and wait for a decision.", "site")
        self.tasks_likely_late = self._gauge(
            "tasks_likely_late", "Coming tasks whose chance of being on time is below 75%.", "site"
        )
        self.tasks_backlog = self._gauge("tasks_backlog", "Dropped tasks in the backlog.", "site")
        self.open_proposal = self._gauge(
            "open_proposal_timestamp_seconds", "Since when a proposal has been open; 0 when none is.", "site"
        )
        self.first_accepted = self._gauge(
            "first_alternative_accepted_ratio",
            "With `learn`: the share of the last 50 accepts among several alternatives that took the first.",
            "site",
        )
        self.tasks_dropped = self._counter("tasks_dropped", "Tasks that decisions sent to the backlog.")
        self.tasks_saved = self._counter("tasks_saved", "Tasks done beyond a schedule that drops all that were hit.")
        self.decisions = self._counter(
            "decisions",
            "Decisions that were applied.",
            decision=get_args(Decided.model_fields["decision"].annotation),
            order=("none",),
        )
        for order in (*BUILT_IN_ORDERS, "other"):
            self.decisions.labels("accept", order)

    def handled(self, batch: Handled) -> None:
        """Counts journal entries once their effects are committed."""
        for (kind, status), count in batch.receipts.items():
            if kind in EVENT_TYPES:
                self.events.labels(kind, status).inc(count)
        self.dead_letters.inc(batch.dead_letters)
        for output in batch.outputs:
            self._published(output)

    def rejected(self, topic: str) -> None:
        self.events.labels("unreadable", Status.REFUSED).inc()
        self.dead_letters.inc()

    def set_lag(self, topic: str, partition: int, records: int) -> None:
        self.consumer_lag.labels(topic, partition).set(records)

    def set_delayed(self, lane: int, records: int) -> None:
        if records != self._delayed.get(lane, 0):
            self._delayed[lane] = records
            self.delayed.set(sum(self._delayed.values()))

    def drop_lag(self, topic: str, partition: int) -> None:
        with suppress(KeyError):
            self.consumer_lag.remove(topic, partition)

    def lost_at(self, topic: str, cause: str, time: float) -> None:
        latest = self._last_losses[topic, cause] = max(time, self._last_losses.get((topic, cause), 0))
        self.last_loss.labels(topic, cause).set(latest)

    def set_hazards(self, findings: Iterable[Finding]) -> None:
        kinds: list[tuple[str, str]] = [(finding.check, finding.level) for finding in findings]
        for kind in product(("topics", "rights", "settings", "replication"), ("warning", "error")):
            self.topic_hazards.labels(*kind).set(kinds.count(kind))

    def stream_failed(self, cause: str) -> None:
        self.stream_failures.labels(cause).inc()

    def job_ended(self, lane: str, outcome: str, seconds: float) -> None:
        self.solver_jobs.labels(lane, outcome).inc()
        self.solver_seconds.labels(lane).observe(seconds)

    def exposition(self, states: Mapping[str, SiteState]) -> bytes:
        """Prometheus's text format. Sites' gauges are read from their states, so a restart or handover loses none."""
        self.sites.set(len(states))
        for gauge in (self.tasks_at_risk, self.tasks_likely_late, self.tasks_backlog, self.open_proposal):
            gauge.clear()
        self.first_accepted.clear()
        for site, state in states.items():
            at_risk, backlog, since = gauges(state)
            self.tasks_at_risk.labels(site).set(at_risk)
            self.tasks_likely_late.labels(site).set(count_likely_late(state))
            self.tasks_backlog.labels(site).set(backlog)
            self.open_proposal.labels(site).set(since.timestamp() if since else 0)
            if state.settings.learn and (firsts := state.preferences.firsts):
                self.first_accepted.labels(site).set(firsts.count("1") / len(firsts))
        return generate_latest(self.registry)

    def _published(self, output: Output) -> None:
        match output:
            case Check():
                self._answered("check", output)
            case Proposal():
                if output.stage is Stage.FIRST or output.site not in self._proposing:
                    self._answered("first_proposal", output)
                    self._proposing.add(output.site)
                if output.stage is Stage.FINAL:
                    self._answered("final_proposal", output)
                    self._proposing.discard(output.site)
            case Warned():
                self.warnings.labels(output.event_type).inc(len(output.warnings))
            case Withdrawn():
                self._proposing.discard(output.site)
            case SolveMetrics():
                for stage in output.proved or _OBJECTIVES[output.kind]:
                    known = "proved" if output.proved.get(stage) else "best_found"
                    failed = output.result is SolveResult.NO_ANSWER
                    label = stage if stage in get_args(MeasureName) else "sum"
                    self.solver_results.labels(label, "no_answer" if failed else known).inc()
            case Decided(applied=True):
                # An alternative that is best in several orders counts once, under the first. Sites name the others.
                order = next((name if name in BUILT_IN_ORDERS else "other" for name in output.orders), "none")
                self.decisions.labels(output.decision, order).inc()
                self.tasks_dropped.inc(max(0, output.dropped))
                self.tasks_saved.inc(max(0, output.saved))

    def _answered(self, stage: str, output: Output) -> None:
        self.latency.labels(stage).observe(max(0.0, (datetime.now(UTC) - output.since).total_seconds()))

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
