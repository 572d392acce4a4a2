"""Chooses the next question to attempt, and for how long. Cheap attempts come first, and each retry gets longer."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from replan_solver.exact.question import Objective, Question, counts_drops
from replan_solver.model.measures import Measure
from replan_solver.model.problem import Schedule
from replan_solver.portfolio.incumbents import Incumbents

_FIRST_SECONDS = 0.6
_SECONDS_PER_TASK = 0.007
"""For the first bound on the dropped tasks, which matters most and is worth nothing if cut short."""
_GROWTH = 2.5
_MAX_FAILURES = 8


@dataclass(slots=True)
class Effort:
    """What has been tried for one goal under one set of limits."""

    width: int = 0
    failures: int = 0
    running: bool = False
    hopeless: int | None = None
    """The goal's value at which the question was too large to attempt."""


class Job(NamedTuple):
    question: Question
    known: Schedule
    effort: Effort
    behind: int
    """How many earlier objectives are still unproved. While one is, a bound is all that the job can bring."""

    @property
    def seconds(self) -> float:
        first = _SECONDS_PER_TASK * len(self.known) if counts_drops(self.question.goal) else 0
        return max(first, _FIRST_SECONDS) * _GROWTH**self.effort.failures

    def is_worth(self, seconds: float) -> bool:
        """A retry may be cut short, but not to less than the last attempt had."""
        needed = self.seconds / _GROWTH if self.effort.failures else _FIRST_SECONDS * bool(self.behind)
        return seconds >= needed


class Agenda:
    def __init__(self, incumbents: Incumbents) -> None:
        self._incumbents = incumbents
        self._efforts: dict[tuple[Objective, frozenset[tuple[Objective, int]]], Effort] = {}
        self._lock = threading.Lock()

    def take(self, *, settled: bool, seconds: float) -> Job | None:
        """Until the search has `settled`, only questions whose limits it is unlikely to change.

        With only so many `seconds`, a retry or a mere bound that needs more is left to the search.
        The caller clears `Effort.running` when it is done.
        """
        with self._lock:
            jobs = [
                job
                for job in self._jobs(settled)
                if not job.effort.running and job.effort.failures < _MAX_FAILURES and job.is_worth(seconds)
            ]
            # A bound on the total shift also bounds the other two shift measures, so it goes first.
            job = min(
                jobs,
                key=lambda job: (
                    job.effort.failures + job.behind,
                    job.behind,
                    job.question.goal is not Measure.TOTAL_SHIFT,
                ),
                default=None,
            )
            if job:
                job.effort.running = True
            return job

    def _jobs(self, settled: bool) -> Iterator[Job]:
        for index, order in enumerate(self._incumbents.orders):
            schedule, values = self._incumbents.best(index)
            for behind, question in enumerate(self._incumbents.ledger.open_questions(order, values)):
                effort = self._efforts.setdefault((question.goal, frozenset(question.limits)), Effort())
                stable = all(counts_drops(name) for name, _ in question.limits)
                if effort.hopeless != question.value and (not behind or (not effort.failures and (stable or settled))):
                    yield Job(question, schedule, effort, behind)
                if not effort.failures:
                    break
