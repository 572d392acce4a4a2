"""The lower bounds found so far. One that was found for one order serves every other to which it applies."""

from collections import Counter
from collections.abc import Iterator, Mapping

from replan_solver.exact.question import Objective, Question
from replan_solver.model.measures import Measure, measure
from replan_solver.model.orders import Order
from replan_solver.model.problem import Problem, Schedule
from replan_solver.model.repairs import Proof

Values = Mapping[Objective, int]


def ranks(problem: Problem) -> list[int]:
    return sorted({task.rank for task in problem.tasks if task.fact is None}, reverse=True)


def objectives(problem: Problem, order: Order) -> list[Objective]:
    """The order's measures, with the dropped tasks counted rank by rank."""
    return [*ranks(problem), *order.measures[1:]]


def values_of(problem: Problem, schedule: Schedule) -> Values:
    measures = measure(problem, schedule)
    values: Counter[Objective] = Counter({name: measures[name] for name in Measure})
    values.update(task.rank for task, slot in zip(problem.tasks, schedule, strict=True) if slot is None)
    return values


class Ledger:
    def __init__(self, problem: Problem) -> None:
        self._ranks = ranks(problem)
        self._bounds: dict[tuple[Objective, frozenset[tuple[Objective, int]]], int] = {}

    def record(self, question: Question, bound: int) -> None:
        """No schedule within the question's limits has its goal below `bound`."""
        key = (question.goal, frozenset(question.limits))
        # A bound that was found under "better than the known schedule" holds only up to that schedule's value.
        self._bounds[key] = max(self._bounds.get(key, 0), min(bound, question.value))

    def bound(self, goal: Objective, limits: Values) -> int:
        """The best bound on the goal within the limits, with what the shift measures imply for each other."""
        if goal not in (Measure.SHIFTED, Measure.TOTAL_SHIFT, Measure.MAX_SHIFT):
            return self._recorded(goal, limits)
        count, total, largest = (
            self._recorded(name, limits) for name in (Measure.SHIFTED, Measure.TOTAL_SHIFT, Measure.MAX_SHIFT)
        )
        if not (count or total or largest):
            return 0
        count = max(count, -(-total // (limits.get(Measure.MAX_SHIFT) or max(total, 1))), 1)
        largest = max(largest, -(-total // (limits.get(Measure.SHIFTED) or max(total, 1))), 1)
        total = max(total, largest + count - 1)
        return {Measure.SHIFTED: count, Measure.TOTAL_SHIFT: total, Measure.MAX_SHIFT: largest}[goal]

    def open_questions(self, order: Order, values: Values) -> Iterator[Question]:
        """The objectives in which a schedule with these values is not proved optimal, in their order."""
        limits: dict[Objective, int] = {}
        goals: list[Objective] = [*self._ranks, *order.measures[1:]]
        for goal in goals:
            if self.bound(goal, limits) < values[goal]:
                yield Question(tuple(limits.items()), goal, values[goal])
            limits[goal] = values[goal]

    def proof(self, order: Order, values: Values) -> Proof:
        limits: dict[Objective, int] = {rank: values[rank] for rank in self._ranks}
        # A rank's bound may hold only while the higher ranks drop nothing. Either way, something is then dropped.
        some = any(self.bound(rank, dict.fromkeys(self._ranks, 0)) for rank in self._ranks)
        bounds = [max(int(some), sum(self.bound(rank, {}) for rank in self._ranks))]
        for name in order.measures[1:]:
            bounds.append(self.bound(name, limits))
            limits[name] = values[name]
        question = next(self.open_questions(order, values), None)
        if question is None:
            return Proof(order, tuple(bounds), len(order.measures))
        goal = question.goal
        return Proof(order, tuple(bounds), order.measures.index(goal) if isinstance(goal, Measure) else 0)

    def _recorded(self, goal: Objective, limits: Values) -> int:
        return max(
            (
                bound
                for (bounded, within), bound in list(self._bounds.items())
                if bounded == goal and all(name in limits and limits[name] <= limit for name, limit in within)
            ),
            default=0,
        )
