"""The threads of a repair. Each runs a search of its own, and takes turns at restarts and proofs."""

import threading
from dataclasses import replace

from replan_solver.deadline import Deadline
from replan_solver.portfolio.agenda import Agenda
from replan_solver.portfolio.incumbents import Standings
from replan_solver.portfolio.restarts import Restarts
from replan_solver.rules.domains import Outline
from replan_solver.search.searcher import Searcher
from replan_solver.search.state import Ints

_CHUNK = 600
"""Steps between two exchanges of schedules. A large site takes more, since an exchange goes through all its tasks."""
_DAY = 400
"""Tasks."""
_HEAD_START = 0.05
"""Seconds of search before the first proof, which would otherwise be about a schedule that is soon beaten."""
_HEAD_START_PER_TASK = 0.005
"""For each task beyond a day's, up to half the time box, unless the search settles. There, one proof takes seconds."""
_SETTLED = 0.25
"""The search has settled when it has found nothing in this last share of the time."""
_PROOF_SHARES = {False: 0.25, True: 0.7}
"""Of all the cores' time, before and after the search has settled."""
_LONGEST_PROOF = 0.4
"""Of the time box."""


class Crew:
    def __init__(self, rules: Outline, standings: Standings, start: tuple[Ints, Ints], deadline: Deadline) -> None:
        """Restarts begin from the schedule `start`."""
        self._rules, self._standings, self._start = rules, standings, start
        self._agenda = Agenda(standings)
        self._stopped = threading.Event()
        self._deadline = replace(deadline, cancelled=lambda: self._stopped.is_set() or deadline.cancelled())
        self._began, self._box = deadline.clock(), deadline.remaining()
        tasks = len(standings.layout.tasks)
        self._chunk = int(_CHUNK * max(1, tasks / _DAY))
        self._unsettled_wait = min(self._box / 2, _HEAD_START_PER_TASK * (tasks - _DAY))
        self._members: list[tuple[Searcher, Restarts, threading.Lock]] = []
        self._proving: list[float] = []
        """When each running proof began."""
        self._proof_seconds = 0.0
        self.failure: BaseException | None = None

    @property
    def steps(self) -> int:
        return sum(searcher.steps + restarts.steps for searcher, restarts, _ in self._members)

    def start(self, seeds: range) -> None:
        """One thread for each seed."""
        for seed in seeds:
            searcher = Searcher(self._standings.layout, self._standings.orders, seed)
            self._members.append((searcher, Restarts(searcher, self._start, seed), threading.Lock()))
        for member in self._members:
            threading.Thread(target=self._work, args=member).start()

    def wait(self, seconds: float) -> None:
        self._stopped.wait(seconds)

    def stop(self) -> None:
        """Collects every search's last schedules. A proof that is running ends by itself, and is not waited for."""
        self._stopped.set()
        for searcher, _, _ in self._members:
            searcher.stop()
        for searcher, _, searching in self._members:
            with searching:
                self._standings.exchange(searcher)

    def _work(self, searcher: Searcher, restarts: Restarts, searching: threading.Lock) -> None:
        explored = searched = 0
        try:
            while not self._deadline.passed():
                if self._may_prove() and self._prove(searcher, searching):
                    continue
                before, found = searcher.steps + restarts.steps, []
                explore = self._settled() and explored <= 2 * searched
                if explore:
                    found = restarts.advance(self._chunk)
                with searching:
                    self._standings.exchange(searcher)
                    for schedule in found:
                        searcher.absorb(*schedule)
                    searcher.advance(0 if explore else self._chunk)
                    self._standings.exchange(searcher)
                taken = searcher.steps + restarts.steps - before
                if explore:
                    explored += max(1, taken)
                elif self._settled():
                    searched += taken
                if not taken:
                    self.wait(0.01)
        except BaseException as error:
            self.failure = error
            self._standings.changed.set()

    def _settled(self) -> bool:
        now = self._deadline.clock()
        return now - self._standings.improved_at > _SETTLED * (now - self._began)

    def _may_prove(self) -> bool:
        now, settled, cores = self._deadline.clock(), self._settled(), len(self._members)
        if now - self._began < _HEAD_START or (not settled and len(self._proving) + 1 == cores > 1):
            return False
        if not settled and now - self._began < self._unsettled_wait:
            return False
        spent = self._proof_seconds + sum(now - began for began in self._proving)
        return spent < _PROOF_SHARES[settled] * (now - self._began) * cores

    def _prove(self, searcher: Searcher, searching: threading.Lock) -> bool:
        """Returns whether there was anything to attempt."""
        job = self._agenda.take(settled=self._settled())
        if job is None:
            return False
        self._proving.append(began := self._deadline.clock())
        # Where OR-Tools and SciPy are not loaded yet, that takes most of a second, in which the other threads search.
        from replan_solver.exact.attempts import attempt

        question, effort = job.question, job.effort
        deadline = self._deadline.within(min(job.seconds, _LONGEST_PROOF * self._box))
        answer = attempt(self._rules, question, job.known, deadline, width=effort.width, failures=effort.failures)
        self._proving.remove(began)
        self._proof_seconds += self._deadline.clock() - began
        if answer.better:
            with searching:
                searcher.absorb(*self._standings.layout.encode(answer.better))
                self._standings.exchange(searcher)
        elif answer.too_narrow:
            effort.width += 1
        elif answer.bound < question.value:
            effort.failures += 1
        self._standings.record(question, answer.bound)
        effort.running = False
        return True
