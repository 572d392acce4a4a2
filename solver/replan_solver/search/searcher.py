"""One search, as Python sees it. Each has its own memory, so several can run on threads of their own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from replan_solver.model.measures import Measure
from replan_solver.model.orders import Order
from replan_solver.search.episodes import absorb, advance
from replan_solver.search.layout import Layout
from replan_solver.search.state import DROPPED, Bests, Ints
from replan_solver.search.tidy import tidy


class Found(NamedTuple):
    """A valid schedule in the layout's numbering."""

    key: tuple[int, ...]
    """As `Order.key`, in the order for which it was found."""
    teams: Ints
    starts: Ints


class Searcher:
    def __init__(self, layout: Layout, orders: Sequence[Order], seed: int) -> None:
        self._layout, self.orders = layout, orders
        self._state = layout.state.copy()
        self._state["random"] = np.random.SeedSequence(abs(seed)).generate_state(1, np.uint64) | np.uint64(1)
        self._tables = layout.tables._replace(spare=layout.tables.spare.copy(), shifts=layout.tables.shifts.copy())
        rows, measures = len(orders) + 1, list(Measure)
        self._bests = Bests(
            measures=np.array(
                [[measures.index(m) for m in order.measures] for order in (*orders, orders[0])], np.int64
            ),
            proved=np.zeros(rows, np.int64),
            values=np.tile(self._state["values"][0, :5], (rows, 1)),
            team=np.full((rows, len(layout.tasks)), DROPPED, np.int64),
            start=np.zeros((rows, len(layout.tasks)), np.int64),
        )

    @property
    def steps(self) -> int:
        return int(self._state["steps"][0])

    def advance(self, steps: int, *, polish: bool = True) -> None:
        """Takes about so many steps, or fewer where nothing is left to gain. Without `polish`, it only saves tasks."""
        advance(self._state, self._tables, self._bests, steps, polish)

    def absorb(self, teams: Ints, starts: Ints, order: int | None = None, *, on_ties: bool = False) -> None:
        """Takes the parts of a valid schedule that help one order, or each. With `on_ties`, also those as good."""
        for row in range(len(self.orders)) if order is None else (order,):
            absorb(self._state, self._tables, self._bests, row, teams, starts, on_ties)

    def tidy(self) -> None:
        tidy(self._state, self._tables, self._bests)

    def key(self, order: int) -> tuple[int, ...]:
        return tuple(self._bests.values[order, self._bests.measures[order]].tolist())

    def best(self, order: int) -> Found:
        return Found(self.key(order), self._bests.team[order].copy(), self._bests.start[order].copy())

    def skip(self, order: int, proved: int) -> None:
        """Spends no more steps on the order's first `proved` measures."""
        self._bests.proved[order] = proved
        if proved > 0:
            self.be_content(self.key(order)[0])

    def fresh(self, seed: int) -> "Searcher":
        """A search from nothing, content to drop as little as this one, and only in the orders that are still open."""
        other = Searcher(self._layout, self.orders, seed)
        other.be_content(self.key(0)[0])
        other._bests.proved[self._bests.proved == 5] = 5
        return other

    def be_content(self, loss: int) -> None:
        """Stops saving tasks once the loss is this low."""
        self._state["loss_bound"] = max(loss, int(self._state["loss_bound"][0]))

    def stop(self) -> None:
        """Ends the running `advance` and every later one at once. Any thread may call it."""
        self._state["stop"] = 1
