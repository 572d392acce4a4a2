"""The threads of a repair. Each runs a search of its own, and takes turns at the proofs."""

import threading
from dataclasses import replace

from replan_solver.deadline import Deadline
from replan_solver.repair.proof.agenda import Agenda
from replan_solver.repair.search.searcher import Searcher
from replan_solver.repair.standings import Standings
from replan_solver.rules.domains import Outline

_CHUNK = 600
"""Steps between two exchanges of schedules."""
_HEAD_START = 0.1
"""Seconds of search before the first proof, which would otherwise be about a schedule that is soon beaten."""


class Crew:
    def __init__(self, rules: Outline, standings: Standings, searchers: list[Searcher], deadline: Deadline) -> None:
        self._rules = rules
        self._standings = standings
        self._searchers = searchers
        self._agenda = Agenda(standings)
        self._stopped = threading.Event()
        self._deadline = replace(deadline, cancelled=lambda: self._stopped.is_set() or deadline.cancelled())
        self._began = deadline.clock()
        self._proving = 0
        self._proof_seconds = 0.0
        self._searching = [threading.Lock() for _ in searchers]
        self.failure: BaseException | None = None

    def start(self) -> None:
        for index in range(len(self._searchers)):
            threading.Thread(target=self._work, args=(index,)).start()

    def wait(self, seconds: float) -> None:
        self._stopped.wait(seconds)

    def stop(self) -> None:
        """Collects every search's last schedules. A proof that is running ends by itself, and is not waited for."""
        self._stopped.set()
        for searcher in self._searchers:
            searcher.stop()
        for searcher, searching in zip(self._searchers, self._searching, strict=True):
            with searching:
                self._standings.exchange(searcher)

    def _work(self, index: int) -> None:
        searcher = self._searchers[index]
        try:
            while not self._deadline.passed():
                if self._may_prove():
                    self._prove(index)
                with self._searching[index]:
                    self._standings.exchange(searcher)
                    steps = searcher.steps
                    searcher.advance(_CHUNK)
                    self._standings.exchange(searcher)
                if steps == searcher.steps:
                    self._stopped.wait(0.01)
        except BaseException as error:
            self.failure = error
            self._standings.changed.set()

    def _may_prove(self) -> bool:
        """Proofs get more of the cores the longer the search has found nothing."""
        now = self._deadline.clock()
        elapsed, stale = now - self._began, now - self._standings.improved_at
        share = 0.8 if stale > 0.3 * elapsed else 0.3
        if elapsed < _HEAD_START or (self._proving + 1 == len(self._searchers) > 1 and share < 0.5):
            return False
        return self._proof_seconds < share * elapsed * len(self._searchers)

    def _prove(self, index: int) -> None:
        # Loading OR-Tools and SciPy takes most of a second, in which the other threads search.
        from replan_solver.repair.proof.attempts import attempt

        job = self._agenda.take()
        if job is None:
            return
        question, known, effort = job
        began = self._deadline.clock()
        self._proving += 1
        answer = attempt(self._rules, question, known, effort.width, self._deadline.within(effort.seconds))
        self._proving -= 1
        self._proof_seconds += self._deadline.clock() - began
        if answer.better:
            with self._searching[index]:
                self._searchers[index].absorb(*self._standings.layout.encode(answer.better))
                self._standings.exchange(self._searchers[index])
        elif answer.too_narrow:
            effort.width += 1
        elif answer.bound < question.value:
            effort.failed()
        self._standings.record(question, answer.bound)
        effort.running = False
