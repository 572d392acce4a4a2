"""Short searches from nothing. A search that has settled seldom leaves its valley; a new one often finds another."""

from random import Random

from replan_solver.search.searcher import Searcher
from replan_solver.search.state import Ints

_SHORTEST = 3000


class Restarts:
    def __init__(self, searcher: Searcher, start: tuple[Ints, Ints], seed: int) -> None:
        self.steps = 0
        self._searcher, self._start = searcher, start
        self._random = Random(seed)
        self._explorer: Searcher | None = None
        self._length = 0

    def advance(self, steps: int) -> list[tuple[Ints, Ints]]:
        """Once a restart ends, returns its best schedules, to be crossed into the lasting search."""
        if self._explorer is None:
            self._explorer = self._searcher.fresh(self._random.getrandbits(32))
            self._explorer.absorb(*self._start)
            self._length = int(_SHORTEST * max(2, self.steps / 4 / _SHORTEST) ** self._random.random())
        explorer, before = self._explorer, self._explorer.steps
        explorer.advance(steps)
        self.steps += explorer.steps - before
        if before < explorer.steps < self._length:
            return []
        self._explorer = None
        return [explorer.best(order)[1:] for order in range(len(explorer.orders))]
