"""A linear program that bounds a repair from below by treating teams as pools.

It has a column for each task and start minute. Sets of teams, vehicle pools and links are all resources with a capacity
at each minute, written as a flow along the minutes: a column then has two entries for a resource, however long its
task. Groups and reallocations are ignored. The program is so degenerate that an interior-point method beats simplex.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog
from scipy.sparse import coo_array, vstack

from replan_solver.deadline import Deadline
from replan_solver.exact.question import Objective, Part, counts_drops
from replan_solver.model.measures import Measure
from replan_solver.model.spans import FOREVER, Span, merge

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
_TOLERANCE = 1e-5
_MAX_TEAM_SETS = 6
_OPTIMAL, _INFEASIBLE = 0, 2


@dataclass(frozen=True, slots=True)
class Relaxed:
    bound: int
    """FOREVER where the limits cannot be kept."""
    value: float = math.inf
    penalties: Floats = field(default_factory=lambda: np.zeros(0))
    """By column: a schedule that uses this start lies at least so far above `value`."""


class Pooled:
    def __init__(self, part: Part) -> None:
        self.part = part
        self.columns: dict[int, Ints] = {}
        minutes: list[int] = []
        for task in part.tasks:
            spans = merge(span for starts in set(part.domains.starts[task].values()) for span in starts)
            first = len(minutes)
            minutes += [minute for span in spans for minute in range(*span)]
            self.columns[task] = np.arange(first, len(minutes))
        self.start = np.array(minutes, np.int64)
        self.task = np.repeat(part.tasks, [len(columns) for columns in self.columns.values()]).astype(np.int64)
        self.end = self.start + np.array([task.duration for task in part.problem.tasks], np.int64)[self.task]
        # After the starts come one column for dropping each task, and then the resources' slacks.
        self._drop = {task: len(minutes) + index for index, task in enumerate(part.tasks)}
        self._width = len(minutes) + len(part.tasks)
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._sides: list[Floats] = []
        self._task_is_done_or_dropped()
        self._teams_suffice()
        self._vehicles_suffice()
        self._links_hold()

    def solve(self, goal: Objective, limits: Mapping[Objective, int], deadline: Deadline) -> Relaxed | None:
        """None if time ran out. The largest shift is no goal here: a limit on it narrows the part."""
        if not self.part.tasks:
            return Relaxed(0, 0.0)
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        upper = [(self._costs(objective), limit) for objective, limit in limits.items()]
        upper += [(self._need(link.first, link.second), 0) for link in self.part.domains.links if link.needs]
        upper = [(costs, limit) for costs, limit in upper if costs.nnz]
        if deadline.passed():
            return None
        result = linprog(
            self._costs(goal).toarray()[0],
            A_ub=vstack([costs for costs, _ in upper]) if upper else None,
            b_ub=[limit for _, limit in upper] or None,
            A_eq=coo_array((values, (rows, columns)), shape=(self._height, self._width)),
            b_eq=np.concatenate(self._sides),
            method="highs-ipm",
            options={"presolve": False, "time_limit": deadline.remaining()},
        )
        if result.status == _INFEASIBLE:
            return Relaxed(FOREVER)
        if result.status != _OPTIMAL:
            return None
        return Relaxed(math.ceil(result.fun - _TOLERANCE), result.fun, result.lower.marginals[: len(self.start)])

    def _costs(self, objective: Objective) -> coo_array:
        costs = np.zeros(self._width)
        for task in self.part.counted(objective):
            if counts_drops(objective):
                costs[self._drop[task]] = 1
            elif (old := self.part.problem.accepted[task]) and objective in (Measure.SHIFTED, Measure.TOTAL_SHIFT):
                shifts = np.abs(self.start[self.columns[task]] - old.start)
                costs[self.columns[task]] = shifts > 0 if objective is Measure.SHIFTED else shifts
        return coo_array(costs[np.newaxis])

    def _need(self, first: int, second: int) -> coo_array:
        return coo_array(([1.0, -1.0], ([0, 0], [self._drop[first], self._drop[second]])), shape=(1, self._width))

    def _task_is_done_or_dropped(self) -> None:
        tasks = np.concatenate([self.task, self.part.tasks])
        self._entries.append((np.searchsorted(self.part.tasks, tasks), np.arange(self._width), np.ones(self._width)))
        self._sides.append(np.ones(len(self.part.tasks)))
        self._height = len(self.part.tasks)

    def _teams_suffice(self) -> None:
        """For all teams, and for the commonest smaller sets: the tasks that only these can do fit on them."""
        offers = self.part.domains.starts
        working = frozenset(team for task in self.part.tasks for team in offers[task])
        able = {task: self.part.problem.tasks[task].teams & working for task in self.part.tasks}
        for teams in {working, *(teams for teams, _ in Counter(able.values()).most_common(_MAX_TEAM_SETS))}:
            users = {task: 1 for task in self.part.tasks if offers[task].keys() <= teams}
            self._share(users, [(span, 1) for team in teams for span in self.part.domains.free[team]])

    def _vehicles_suffice(self) -> None:
        for pool in self.part.domains.pools:
            self._share(pool.demand, [(Span(-FOREVER, FOREVER), pool.size), *((s, -n) for s, n in pool.taken)])

    def _links_hold(self) -> None:
        """At no minute is the first task still to end while the second has started."""
        for link in self.part.domains.links:
            first, second = self.columns[link.first], self.columns[link.second]
            if len(first) and len(second):
                begin = np.concatenate([np.full(len(first), -FOREVER), self.start[second]])
                end = np.concatenate([self.end[first], np.full(len(second), FOREVER)])
                minutes = np.unique(self.start[second][self.start[second] < self.end[first[-1]]])
                columns = np.concatenate([first, second])
                self._flow(columns, begin, end, np.ones(len(columns)), minutes, np.ones(len(minutes)))

    def _share(self, demand: Mapping[int, int], supply: list[tuple[Span, int]]) -> None:
        if not demand:
            return
        columns = np.concatenate([self.columns[task] for task in demand])
        amounts = np.repeat(list(demand.values()), [len(self.columns[task]) for task in demand]).astype(np.float64)
        # Use can first exceed supply only where a task starts or the supply changes.
        minutes = np.unique([*self.start[columns], *(edge for span, _ in supply for edge in span)]).astype(np.int64)
        capacity, wanted = np.zeros(len(minutes)), np.zeros(len(minutes))
        for span, count in supply:
            capacity[slice(*np.searchsorted(minutes, span))] += count
        for task, count in demand.items():
            if len(own := self.columns[task]):
                wanted[slice(*np.searchsorted(minutes, (self.start[own[0]], self.end[own[-1]])))] += count
        scarce = wanted > capacity
        self._flow(columns, self.start[columns], self.end[columns], amounts, minutes[scarce], capacity[scarce])

    def _flow(self, columns: Ints, begin: Ints, end: Ints, amounts: Floats, minutes: Ints, capacity: Floats) -> None:
        """At each of `minutes`, use plus a slack equals capacity. Each row is written less the one before it."""
        count = len(minutes)
        first, last = np.searchsorted(minutes, begin), np.searchsorted(minutes, end)
        slacks = np.arange(count)
        for rows, of, values in (
            (first[first < last], columns[first < last], amounts[first < last]),
            (last[first < last], columns[first < last], -amounts[first < last]),
            (slacks, self._width + slacks, np.ones(count)),
            (slacks + 1, self._width + slacks, -np.ones(count)),
        ):
            self._entries.append((self._height + rows[rows < count], of[rows < count], values[rows < count]))
        self._sides.append(np.diff(capacity, prepend=0))
        self._height += count
        self._width += count
