"""What the threads of one solve share: each order's best schedule, and the bounds."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from replan_solver.exact.ledger import Ledger, Values, values_of
from replan_solver.exact.question import Question
from replan_solver.model.problem import Schedule
from replan_solver.model.repairs import Proof
from replan_solver.search.searcher import Found, Searcher


@dataclass(slots=True)
class _Best:
    found: Found
    schedule: Schedule | None = None
    values: Values | None = None


class Incumbents:
    def __init__(self, searcher: Searcher, ledger: Ledger, clock: Callable[[], float]) -> None:
        self.layout, self.ledger = searcher.layout, ledger
        orders = self.orders = searcher.orders
        self.changed = threading.Event()
        self.improved_at = clock()
        self._clock = clock
        self._lock = threading.Lock()
        self._bests = [_Best(searcher.best(order)) for order in range(len(orders))]
        self._proved = [0] * len(orders)
        self._met: dict[tuple[Searcher, int], Found] = {}

    def exchange(self, searcher: Searcher) -> None:
        """Leaves the searcher and the incumbents each with the better of what both had."""
        for order in range(len(self.orders)):
            found = self._bests[order].found
            # A schedule that has been beaten still holds good parts: another thread's work elsewhere in the day, or
            # the polish that was lost when one more task was saved.
            if found is not self._met.get((searcher, order)) or found.key[0] > searcher.key(order)[0]:
                self._met[searcher, order] = found
                searcher.absorb(found.slots, order)
        with self._lock:
            for order in range(len(self.orders)):
                if searcher.key(order) < self._bests[order].found.key:
                    self._met[searcher, order] = searcher.best(order)
                    self._bests[order] = _Best(self._met[searcher, order])
                    self.improved_at = self._clock()
                    self.changed.set()
                elif searcher.key(order) == self._bests[order].found.key:
                    searcher.skip(order, self._proved[order])

    def best(self, order: int) -> tuple[Schedule, Values]:
        best = self._bests[order]
        if best.schedule is None or best.values is None:
            best.schedule = self.layout.decode(best.found.slots)
            best.values = values_of(self.layout.problem, best.schedule)
        return best.schedule, best.values

    def record(self, question: Question, bound: int) -> None:
        with self._lock:
            self.ledger.record(question, bound)
        self.changed.set()

    def proofs(self) -> list[Proof]:
        """Also notes what is proved, for `exchange` to pass on: a proved measure stays so as the schedule improves."""
        proofs = [self.ledger.proof(order, self.best(index)[1]) for index, order in enumerate(self.orders)]
        self._proved = [proof.proved for proof in proofs]
        return proofs
