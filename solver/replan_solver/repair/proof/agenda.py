"""Chooses the next question to attempt, and for how long. Cheap attempts come first, and each retry gets longer."""

import threading
from dataclasses import dataclass

from replan_solver.measures import Measure
from replan_solver.problem import Schedule
from replan_solver.repair.proof.question import Objective, Question
from replan_solver.repair.standings import Standings

_FIRST_SECONDS = 0.5
_GROWTH = 3.0


@dataclass(slots=True)
class Effort:
    """What has been tried for one goal under one set of limits."""

    seconds: float = _FIRST_SECONDS
    width: int = 0
    running: bool = False
    failures: int = 0

    def failed(self) -> None:
        self.seconds *= _GROWTH
        self.failures += 1


class Agenda:
    def __init__(self, standings: Standings) -> None:
        self._standings = standings
        self._efforts: dict[tuple[Objective, frozenset[tuple[Objective, int]]], Effort] = {}
        self._lock = threading.Lock()

    def take(self) -> tuple[Question, Schedule, Effort] | None:
        """The caller clears `Effort.running` when it is done."""
        with self._lock:
            waiting = []
            for index, order in enumerate(self._standings.orders):
                schedule, values = self._standings.best(index)
                if question := self._standings.ledger.open_question(order, values):
                    effort = self._efforts.setdefault((question.goal, frozenset(question.limits)), Effort())
                    if not effort.running:
                        waiting.append((question, schedule, effort))
            if not waiting:
                return None
            # A bound on the total shift also bounds the other two shift measures, so it goes first.
            job = min(waiting, key=lambda job: (job[2].seconds, job[0].goal is not Measure.TOTAL_SHIFT))
            job[2].running = True
            return job
