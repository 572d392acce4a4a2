"""What a proof asks: how low can one objective be, while the earlier ones keep within their limits?"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from replan_solver.model.measures import Measure, Sum, terms
from replan_solver.model.problem import Problem
from replan_solver.model.spans import FOREVER

Objective = Measure | Sum | int
"""A measure, a weighted sum, or a rank, which stands for the number of dropped tasks of that rank."""
Limits = Mapping[Objective, int]

OF_THE_WHOLE = frozenset({Measure.TRAVEL, Measure.TEAMS_USED, Measure.DISPERSION})
"""The measures that no task has by itself. Some of the tasks tell nothing of them."""


class Deviation(NamedTuple):
    """Three measures of how far tasks start outside a range."""

    tasks: Measure
    total: Measure
    largest: Measure
    target: Callable[[Problem, int], tuple[int, int]]
    """A task's first and last start that count nothing."""


def _accepted_start(problem: Problem, task: int) -> tuple[int, int]:
    return (old.start, old.start) if (old := problem.accepted[task]) else (-FOREVER, FOREVER)


def _on_time(problem: Problem, task: int) -> tuple[int, int]:
    return -FOREVER, problem.tasks[task].last_on_time


SHIFTS = Deviation(Measure.SHIFTED, Measure.TOTAL_SHIFT, Measure.MAX_SHIFT, _accepted_start)
DELAYS = Deviation(Measure.LATE, Measure.LATENESS, Measure.MAX_LATENESS, _on_time)
DEVIATIONS: Mapping[Objective, Deviation] = {name: kind for kind in (SHIFTS, DELAYS) for name in kind[:3]}


def counts_drops(objective: Objective) -> bool:
    return objective is Measure.DROPPED or isinstance(objective, int)


def terms_of(objective: Objective) -> tuple[tuple[Measure | int, int], ...]:
    return ((objective, 1),) if isinstance(objective, int) else terms(objective)


def needs_all_tasks(objective: Objective) -> bool:
    return any(name in OF_THE_WHOLE for name, _ in terms_of(objective))


def of_each_term(limits: Limits) -> dict[Objective, int]:
    """What the limits imply for single measures, since none is ever negative."""
    implied: dict[Objective, int] = {}
    for objective, limit in limits.items():
        for name, weight in terms_of(objective):
            implied[name] = min(implied.get(name, limit), limit // weight)
    return implied


@dataclass(frozen=True, slots=True)
class Question:
    limits: tuple[tuple[Objective, int], ...]
    goal: Objective
    value: int
    """The goal's value in a known schedule that keeps the limits."""

    @property
    def box(self) -> dict[Objective, int]:
        """The limits of a schedule that would be better than the known one."""
        return {**dict(self.limits), self.goal: self.value - 1}
