"""Searches that run apart from the lasting one, and hand it what they find."""

from collections.abc import Iterator
from random import Random

from replan_solver.deadline import Deadline
from replan_solver.model.measures import Measure, terms
from replan_solver.model.orders import Order
from replan_solver.search.memory import Table
from replan_solver.search.searcher import Searcher

_SHORTEST = 3000
"""Steps."""
_COOLING_SHARE = 0.93
_COOLING_STEPS = 2500
"""For each task. A longer walk gains less than another one does."""
_COOLING_CHUNK = 256
_OF_ROUTES = {Measure.TRAVEL, Measure.LATE, Measure.LATENESS, Measure.MAX_LATENESS}


class Restarts:
    """Short searches from nothing. A search that has settled seldom leaves its valley; a new one finds another."""

    def __init__(self, searcher: Searcher, start: Table, seed: int) -> None:
        self.steps = 0
        self._searcher, self._start = searcher, start
        self._random = Random(seed)
        self._explorer: Searcher | None = None
        self._length = 0

    def advance(self, steps: int) -> list[Table]:
        """Once a restart ends, returns its best schedules, to be crossed into the lasting search."""
        if self._explorer is None:
            self._explorer = self._searcher.fresh(self._random.getrandbits(32))
            self._explorer.absorb(self._start)
            self._length = int(_SHORTEST * max(2, self.steps / 4 / _SHORTEST) ** self._random.random())
        explorer, before = self._explorer, self._explorer.steps
        explorer.advance(steps)
        self.steps += explorer.steps - before
        if before < explorer.steps < self._length:
            return []
        self._explorer = None
        return [explorer.best(order).slots for order in range(len(explorer.orders))]

    def cool(self, deadline: Deadline) -> Iterator[Table]:
        """One long annealing of all routes, fitted to the time that is left. Yields its best now and then."""
        searcher = self._searcher
        level = next((level for level in route_levels(searcher.orders[0]) if searcher.key(0)[level]), None)
        if level is None:
            return
        explorer, longest = searcher.fresh(self._random.getrandbits(32)), _COOLING_STEPS * len(searcher.layout.tasks)
        explorer.absorb(searcher.best(0).slots)
        began, seconds = deadline.clock(), _COOLING_SHARE * deadline.remaining()
        progress = told = 0.0
        while progress < 1 and explorer.key(0)[level] and not deadline.passed():
            explorer.cool(_COOLING_CHUNK, level, progress)
            self.steps += _COOLING_CHUNK
            progress = max((deadline.clock() - began) / seconds, explorer.steps / longest)
            if progress > told:
                told += 1 / 20
                yield explorer.best(0).slots
        yield explorer.best(0).slots


def route_levels(order: Order) -> Iterator[int]:
    """The leading objectives that concern travel and lateness alone."""
    for level, objective in enumerate(order.measures[1:], 1):
        if any(measure not in _OF_ROUTES for measure, _ in terms(objective)):
            return
        yield level
