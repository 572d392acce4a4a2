"""How far a schedule lies from the accepted one, and the orders in which those measures are compared."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum

from replan_solver.problem import Problem, Schedule


class Measure(StrEnum):
    DROPPED = "dropped"
    REALLOCATED = "reallocated"
    SHIFTED = "shifted"
    TOTAL_SHIFT = "total_shift"
    MAX_SHIFT = "max_shift"


@dataclass(frozen=True, slots=True)
class Measures:
    dropped: int
    reallocated: int
    shifted: int
    total_shift: int
    max_shift: int
    loss: int
    """The dropped tasks, weighted by `loss_weights`. Equal to `dropped` where all tasks have one rank."""

    def __getitem__(self, measure: Measure) -> int:
        value: int = getattr(self, measure.value)
        return value


@dataclass(frozen=True, slots=True)
class Order:
    """All five measures, most important first. Every order starts with the dropped tasks."""

    name: str
    measures: tuple[Measure, ...]

    def __post_init__(self) -> None:
        if sorted(self.measures) != sorted(Measure) or self.measures[0] is not Measure.DROPPED:
            raise ValueError(f"order {self.name!r} must start with 'dropped' and name no measure twice")

    @classmethod
    def of(cls, name: str, *leading: str) -> "Order":
        """The order that starts with `leading`. Measures that it leaves out follow, as in order A."""
        named = [Measure(measure) for measure in leading]
        if Measure.DROPPED not in named:
            named.insert(0, Measure.DROPPED)
        return cls(name, (*named, *(measure for measure in Measure if measure not in named)))

    def key(self, measures: Measures) -> tuple[int, ...]:
        """The smaller key is the better repair."""
        return (measures.loss, *(measures[measure] for measure in self.measures[1:]))


ORDERS = {
    "A": Order.of("A", "reallocated", "shifted", "total_shift", "max_shift"),
    "B": Order.of("B", "shifted", "total_shift", "max_shift", "reallocated"),
    "C": Order.of("C", "total_shift", "max_shift", "shifted", "reallocated"),
    "D": Order.of("D", "max_shift", "total_shift", "shifted", "reallocated"),
}


def loss_weights(problem: Problem) -> list[int]:
    """A weight for each task that exceeds the sum of the weights of all tasks of lower rank. Facts weigh nothing."""
    ranks = [task.rank if task.fact is None else -1 for task in problem.tasks]
    counts = Counter(ranks)
    weights, below = {-1: 0}, 0
    for rank in sorted(counts.keys() - {-1}):
        weights[rank] = below + 1
        below += weights[rank] * counts[rank]
    return [weights[rank] for rank in ranks]


def measure(problem: Problem, schedule: Schedule) -> Measures:
    """A dropped task counts as dropped only. A fact, or a task with no accepted slot, is no change."""
    dropped = reallocated = loss = 0
    shifts = []
    for task, slot, old, weight in zip(problem.tasks, schedule, problem.accepted, loss_weights(problem), strict=True):
        if slot is None:
            dropped += 1
            loss += weight
        elif old is not None and task.fact is None:
            reallocated += slot.team != old.team
            if slot.start != old.start:
                shifts.append(abs(slot.start - old.start))
    return Measures(dropped, reallocated, len(shifts), sum(shifts), max(shifts, default=0), loss)
