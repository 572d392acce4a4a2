"""The table of measures: what each counts in a schedule, and in which problems it can be anything but zero."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from replan_solver.model.overtime import has_overtime, overtime_worked
from replan_solver.model.problem import MAX_PRIORITY, Problem, Schedule
from replan_solver.model.risk import expected_minutes, risks, varies
from replan_solver.model.routes import legs

MAX_WEIGHT = 1000
"""In a sum. A weight counts to a thousandth."""
_MOST_LOSS = 2**59


class Measure(StrEnum):
    DROPPED = "dropped"
    REALLOCATED = "reallocated"
    SHIFTED = "shifted"
    TOTAL_SHIFT = "total_shift"
    MAX_SHIFT = "max_shift"
    LATE = "late"
    LATENESS = "lateness"
    MAX_LATENESS = "max_lateness"
    TRAVEL = "travel"
    TEAMS_USED = "teams_used"
    DISPERSION = "dispersion"
    RISK = "risk"
    OVERTIME = "overtime"


def loads(problem: Problem, schedule: Schedule) -> Counter[int]:
    """The minutes worked by each team in use, running and finished tasks included."""
    worked: dict[int, int] = {}
    for task, slot in zip(problem.tasks, schedule, strict=True):
        for team in slot.teams if slot else ():
            worked[team] = worked.get(team, 0) + task.work
    return Counter(worked)


def loss_weights(problem: Problem) -> list[int]:
    """A weight for each task that exceeds the sum of the weights of all tasks of lower rank. Facts weigh nothing.

    Where thousands of tasks spread over so many ranks that 64 bits would not do, the finer differences are given up.
    """
    ranks = [task.rank if task.fact is None else -1 for task in problem.tasks]
    for coarser in (lambda rank: rank // 2, lambda rank: min(rank, MAX_PRIORITY + 1), None):
        counts = Counter(ranks)
        weights, below = {-1: 0}, 0
        for rank in sorted(counts.keys() - {-1}):
            weights[rank] = below + 1
            below += weights[rank] * counts[rank]
        if coarser is None or below < _MOST_LOSS:
            break
        ranks = list(map(coarser, ranks))
    return [weights[rank] for rank in ranks]


def loss_of(problem: Problem, schedule: Schedule) -> int:
    return sum(_drops(problem, schedule))


def _drops(problem: Problem, schedule: Schedule) -> list[int]:
    weights = loss_weights(problem) if None in schedule else ()
    return [weights[task] for task, slot in enumerate(schedule) if slot is None]


def _reallocations(problem: Problem, schedule: Schedule) -> list[int]:
    rows = zip(problem.tasks, schedule, problem.accepted, strict=True)
    return [1 for task, s, old in rows if s and old and s != old and {*s.teams} != {*old.teams} and not task.fact]


def _shifts(problem: Problem, schedule: Schedule) -> list[int]:
    rows = zip(problem.tasks, schedule, problem.accepted, strict=True)
    return [abs(s.start - old.start) for task, s, old in rows if s and old and s.start != old.start and not task.fact]


def _delays(problem: Problem, schedule: Schedule) -> list[int]:
    rows = zip(problem.tasks, schedule, strict=True)
    return [late for task, slot in rows if slot and not task.fact and (late := task.lateness(slot))]


def _legs(problem: Problem, schedule: Schedule) -> list[int]:
    return [leg.minutes for leg in legs(problem, schedule)]


def _overtime(problem: Problem, schedule: Schedule) -> list[int]:
    return list(overtime_worked(problem, schedule).values())


def _loads(problem: Problem, schedule: Schedule) -> list[int]:
    return list(loads(problem, schedule).values())


def _shares(problem: Problem, schedule: Schedule) -> list[int]:
    worked = loads(problem, schedule)
    return [worked[team] for team in worked.keys() | problem.sharing]


def _largest(amounts: list[int]) -> int:
    return max(amounts, default=0)


def spread(amounts: Collection[int]) -> int:
    return max(amounts, default=0) - min(amounts, default=0)


def _may_be_late(problem: Problem) -> bool:
    return any(task.late_by > 0 and task.fact is None for task in problem.tasks)


class Row(NamedTuple):
    amounts: Callable[[Problem, Schedule], list[int]]
    total: Callable[[list[int]], int]
    in_minutes: bool = False
    applies: Callable[[Problem], bool] = lambda _: True


TABLE = {
    Measure.DROPPED: Row(_drops, len),
    Measure.REALLOCATED: Row(_reallocations, len),
    Measure.SHIFTED: Row(_shifts, len),
    Measure.TOTAL_SHIFT: Row(_shifts, sum, True),
    Measure.MAX_SHIFT: Row(_shifts, _largest, True),
    Measure.LATE: Row(_delays, len, False, _may_be_late),
    Measure.LATENESS: Row(_delays, sum, True, _may_be_late),
    Measure.MAX_LATENESS: Row(_delays, _largest, True, _may_be_late),
    Measure.TRAVEL: Row(_legs, sum, True, lambda problem: bool(problem.travel)),
    Measure.TEAMS_USED: Row(_loads, len),
    Measure.DISPERSION: Row(_shares, spread, True),
    Measure.RISK: Row(risks, expected_minutes, True, varies),
    Measure.OVERTIME: Row(_overtime, sum, True, has_overtime),
}
"""A dropped task counts as dropped only. A fact is no change and not late, but counts in travel, overtime and loads."""


@dataclass(frozen=True, slots=True)
class Sum:
    """A weighted sum of measures. Weights are whole, so its values are `scale` times those of the sum as given."""

    terms: tuple[tuple[Measure, int], ...]
    scale: int = 1

    @classmethod
    def of(cls, weights: Mapping[str, float]) -> "Sum":
        if not all(0 <= weight <= MAX_WEIGHT for weight in weights.values()):
            raise ValueError(f"a weight lies between 0 and {MAX_WEIGHT}")
        exact = {Measure(name): Fraction(round(1000 * weight), 1000) for name, weight in weights.items()}
        if Measure.DROPPED in exact or not any(exact.values()):
            raise ValueError("a sum needs a weight of at least 0.001, and cannot hold 'dropped'")
        scale = lcm(*(weight.denominator for weight in exact.values()))
        return cls(tuple((name, int(exact[name] * scale)) for name in Measure if exact.get(name)), scale)

    def __str__(self) -> str:
        return " + ".join(name if n == self.scale else f"{n / self.scale:g} {name}" for name, n in self.terms)


Objective = Measure | Sum


def terms(objective: Objective) -> tuple[tuple[Measure, int], ...]:
    return objective.terms if isinstance(objective, Sum) else ((objective, 1),)


def holds_risk(objective: Objective) -> bool:
    return any(name is Measure.RISK for name, _ in terms(objective))


def applicable(problem: Problem, objectives: Iterable[Objective] = Measure) -> list[Objective]:
    """Those that are not zero in every schedule for want of lateness, overtime, travel or variation."""
    found = {applies: applies(problem) for applies in {row.applies for row in TABLE.values()}}
    return [goal for goal in objectives if any(found[TABLE[name].applies] for name, _ in terms(goal))]


@dataclass(frozen=True)
class Measures:
    """Each measure is also an attribute."""

    values: Mapping[str, int]
    loss: int
    """The dropped tasks, weighted by `loss_weights`. Equal to `dropped` where all tasks have one rank."""

    def __getitem__(self, objective: Objective) -> int:
        return sum(weight * self.values[name] for name, weight in terms(objective))

    def __getattr__(self, name: str) -> int:
        if name not in TABLE:
            raise AttributeError(name)
        return self.values[name]


def measure(problem: Problem, schedule: Schedule) -> Measures:
    found = {amounts: amounts(problem, schedule) for amounts in {row.amounts for row in TABLE.values()}}
    return Measures({name: row.total(found[row.amounts]) for name, row in TABLE.items()}, sum(found[_drops]))
