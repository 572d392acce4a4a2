"""Finds tasks that are too much work for their teams and vehicles, even if each could be spread over its starts.

The pooled LP does as many tasks as it can. Its dual puts a price on each minute of a team or a vehicle, and so a
least price on each task. Tasks whose prices add up to more than all the minutes are worth cannot all be done.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog
from scipy.sparse import csr_array

from replan_solver.deadline import Deadline
from replan_solver.model.problem import Problem
from replan_solver.rules.domains import Domains

Ints = NDArray[np.int64]
Row = tuple[Ints, Ints, int]
"""Columns, their coefficients, and the most that their sum may be."""

_MARGIN = 1e-6
"""Far above the rounding error of the sums, so that the proof does not rest on the LP solver's tolerances."""
_MOST_CELLS = 5_000_000
"""Columns times minutes. A larger LP would take a whole time box."""


def overloaded(problem: Problem, reduced: Domains, deadline: Deadline) -> list[int]:
    """Open tasks that cannot all be done, the dearest last, or none if this count shows nothing.

    Every open task must have a start.
    """
    columns = _Columns(problem, reduced)
    if len(columns.start) * len(np.unique(columns.start)) > _MOST_CELLS:
        return []
    rows = [*columns.team_rows(), *columns.vehicle_rows(), *columns.link_rows()]
    if not rows or deadline.passed():
        return []
    shared = len(rows)
    rows += [(own, np.ones_like(own), 1) for own in columns.of_task.values()]
    pointers = np.cumsum([0, *(len(row[0]) for row in rows)])
    entries = (np.concatenate([row[1] for row in rows]), np.concatenate([row[0] for row in rows]), pointers)
    matrix = csr_array(entries, shape=(len(rows), len(columns.task)), dtype=float)
    limits = np.array([row[2] for row in rows], dtype=float)
    options = {"presolve": False, "time_limit": max(deadline.remaining(), 0.001)}
    result = linprog(-np.ones(len(columns.task)), A_ub=matrix, b_ub=limits, method="highs-ds", options=options)
    if result.status != 0:
        return []
    prices = (-result.ineqlin.marginals[:shared]).clip(0)
    costs = matrix[:shared].T @ prices
    price = {task: float(costs[own].min()) for task, own in columns.of_task.items()}
    excess = sum(price.values()) - float(prices @ limits[:shared])
    tasks = sorted(price, key=price.__getitem__)
    while tasks and excess - price[tasks[0]] > _MARGIN:
        excess -= price[tasks.pop(0)]
    return tasks if excess > _MARGIN else []


class _Columns:
    """One column for each task and each start that it can have when every task starts as early as it can."""

    def __init__(self, problem: Problem, reduced: Domains) -> None:
        self.problem, self.reduced = problem, reduced
        starts = _earliest_starts(problem, reduced)
        self.task = np.repeat(list(starts), [len(minutes) for minutes in starts.values()])
        self.start = np.concatenate(list(starts.values()))
        self.end = self.start + np.array([task.duration for task in problem.tasks])[self.task]
        self.of_task = {task: np.flatnonzero(self.task == task) for task in starts}

    def team_rows(self) -> Iterator[Row]:
        """At each moment, the columns that only certain teams can take are no more than those teams."""
        able = np.zeros((len(self.task), len(self.problem.teams)), dtype=bool)
        for task, own in self.of_task.items():
            minutes = self.start[own]
            for team, spans in self.reduced.starts[task].items():
                for low, high in spans:
                    able[own[minutes.searchsorted(low) : minutes.searchsorted(high)], team] = True
        _, examples, kind = np.unique(np.packbits(able, axis=1), axis=0, return_index=True, return_inverse=True)
        sets = able[examples]
        minutes = np.unique(self.start)[:, np.newaxis]
        running = (self.start <= minutes) & (minutes < self.end)
        present = np.stack([running[:, kind.ravel() == index].any(axis=1) for index in range(len(sets))], axis=1)
        everyone = present @ sets
        firsts = [own[0] for own in self.of_task.values()]
        for teams in np.unique(np.concatenate([sets, everyone]), axis=0):
            relevant = (everyone == teams).all(axis=1) | present[:, (sets == teams).all(axis=1)].any(axis=1)
            within = running[relevant] & ~(sets & ~teams).any(axis=1)[kind.ravel()]
            room = int(teams.sum())
            for row in within[np.logical_or.reduceat(within, firsts, axis=1).sum(axis=1) > room]:
                columns = np.flatnonzero(row)
                yield columns, np.ones_like(columns), room

    def vehicle_rows(self) -> Iterator[Row]:
        for pool in self.reduced.pools:
            demand = np.array([pool.demand.get(task, 0) for task in range(len(self.problem.tasks))])[self.task]
            for minute in {*self.start[demand > 0].tolist(), *(span.start for span, _ in pool.taken)}:
                running = np.flatnonzero((self.start <= minute) & (minute < self.end) & (demand > 0))
                if sum(pool.demand[task] for task in set(self.task[running].tolist())) > pool.free_at(minute):
                    yield running, demand[running], pool.free_at(minute)

    def link_rows(self) -> Iterator[Row]:
        """The first task cannot end after a minute by which the second has started."""
        for link in self.reduced.links:
            first, second = self.of_task[link.first], self.of_task[link.second]
            for minute in self.start[second][self.start[second] < self.end[first[-1]]]:
                both = np.concatenate([first[self.end[first] > minute], second[self.start[second] <= minute]])
                yield both, np.ones_like(both), 1


def _earliest_starts(problem: Problem, reduced: Domains) -> dict[int, Ints]:
    """A task that cannot start sooner starts as its window, a team or a vehicle opens, or as another task ends."""
    spans = {
        task: {span for offered in offers.values() for span in offered}
        for task, offers in enumerate(reduced.starts)
        if offers
    }
    origin = min(span.start for own in spans.values() for span in own)
    # Sets of minutes are the bits of an integer, counted from `origin`.
    allowed, opening = dict.fromkeys(spans, 0), dict.fromkeys(spans, 0)
    for task, own in spans.items():
        for low, high in own:
            allowed[task] |= ((1 << (high - low)) - 1) << (low - origin)
            opening[task] |= 1 << (low - origin)
    last = max(minutes.bit_length() for minutes in allowed.values())
    freed = {span.end - origin for pool in reduced.pools for span, _ in pool.taken}
    ends, known = sum(1 << minute for minute in freed if 0 <= minute < last), -1
    while ends != known:
        known = ends
        for task in spans:
            ends |= (opening[task] | ends & allowed[task]) << problem.tasks[task].duration
    found = {}
    for task in spans:
        bits = np.frombuffer((opening[task] | ends & allowed[task]).to_bytes(last // 8 + 1, "little"), dtype=np.uint8)
        found[task] = np.flatnonzero(np.unpackbits(bits, bitorder="little")) + origin
    return found
