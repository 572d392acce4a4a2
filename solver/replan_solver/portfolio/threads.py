"""The threads of a solve. Each runs a search of its own, and takes turns at restarts and proofs."""

import threading
from dataclasses import replace

from replan_solver.deadline import Deadline
from replan_solver.portfolio.agenda import Agenda
from replan_solver.portfolio.incumbents import Incumbents
from replan_solver.portfolio.restarts import Restarts, route_levels
from replan_solver.search.layout import Home
from replan_solver.search.memory import Table
from replan_solver.search.searcher import Searcher
from replan_solver.search.state import DAY

_CHUNK = 600
"""Steps between two exchanges of schedules. A large site takes more, since an exchange goes through all its tasks."""
_HEAD_START = 0.05
"""Seconds of search before the first proof, which would otherwise be about a schedule that is soon beaten."""
_HEAD_START_PER_TASK = 0.005
"""For each task beyond a day's, up to half the time box, unless the search settles. There, one proof takes seconds."""
_SETTLED = 0.25
"""The search has settled when it has found nothing in this last share of the time, or of its head start."""
_PROOF_SHARES = {False: 0.25, True: 0.7}
"""Of all the cores' time, before and after the search has settled."""
_LONGEST_PROOF = 0.4
_SAVING_SHARE = 0.25
_LEAST_COOLING = 0.2
"""Of the time box."""
_FEW_TASKS = 25
"""Episodes find their best routes at once, and a proof may follow."""


class Threads:
    def __init__(self, incumbents: Incumbents, start: Table, deadline: Deadline) -> None:
        """Restarts begin from the schedule `start`."""
        self._rules, self._incumbents, self._start = incumbents.layout.rules, incumbents, start
        self._agenda = Agenda(incumbents)
        self._stopped = threading.Event()
        self._deadline = replace(deadline, cancelled=lambda: self._stopped.is_set() or deadline.cancelled())
        self._began, self._box = deadline.clock(), deadline.remaining()
        tasks = len(incumbents.layout.tasks)
        self._chunk = int(_CHUNK * max(1, tasks / DAY))
        self._routing = (
            tasks > _FEW_TASKS and incumbents.layout.home is Home.EARLIEST and any(route_levels(incumbents.orders[0]))
        )
        self._unsettled_wait = min(self._box / 2, _HEAD_START_PER_TASK * (tasks - DAY))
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
            searcher = Searcher(self._incumbents.layout, self._incumbents.orders, seed)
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
                self._incumbents.exchange(searcher)

    def _work(self, searcher: Searcher, restarts: Restarts, searching: threading.Lock) -> None:
        explored = searched = 0
        try:
            if self._routing:
                self._plan_routes(searcher, restarts, searching)
            while not self._deadline.passed():
                if self._may_prove() and self._prove(searcher, searching):
                    continue
                before, found = searcher.steps + restarts.steps, []
                explore = self._settled() and explored <= 2 * searched
                if explore:
                    found = restarts.advance(self._chunk)
                with searching:
                    self._incumbents.exchange(searcher)
                    for schedule in found:
                        searcher.absorb(schedule)
                    searcher.advance(0 if explore else self._chunk)
                    self._incumbents.exchange(searcher)
                taken = searcher.steps + restarts.steps - before
                if explore:
                    explored += max(1, taken)
                elif self._settled():
                    searched += taken
                if not taken:
                    self.wait(0.01)
        except BaseException as error:
            self.failure = error
            self._incumbents.changed.set()

    def _plan_routes(self, searcher: Searcher, restarts: Restarts, searching: threading.Lock) -> None:
        """Routes from nothing gain more from long walks over all tasks than from episodes, which get what is left."""
        saving = self._deadline.share(_SAVING_SHARE)
        with searching:
            self._incumbents.exchange(searcher)
        while not searcher.content and not saving.passed():
            with searching:
                searcher.advance(self._chunk, polish=False)
                self._incumbents.exchange(searcher)
        before = -1
        while before != restarts.steps and self._deadline.remaining() > _LEAST_COOLING * self._box:
            before = restarts.steps
            for found in restarts.cool(self._deadline):
                with searching:
                    searcher.absorb(found)
                    self._incumbents.exchange(searcher)

    def _settled(self) -> bool:
        now = self._deadline.clock()
        return now - self._incumbents.improved_at > _SETTLED * max(now - self._began, self._unsettled_wait)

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
        longest = min(_LONGEST_PROOF * self._box, self._deadline.remaining())
        job = self._agenda.take(settled=self._settled(), seconds=longest)
        if job is None:
            return False
        self._proving.append(began := self._deadline.clock())
        # Where OR-Tools and SciPy are not loaded yet, that takes most of a second, in which the other threads search.
        from replan_solver.exact.attempts import attempt

        question, effort = job.question, job.effort
        deadline = self._deadline.within(min(job.seconds, longest))
        answer = attempt(self._rules, question, job.known, deadline, width=effort.width, failures=effort.failures)
        self._proving.remove(began)
        self._proof_seconds += self._deadline.clock() - began
        if answer.better:
            with searching:
                searcher.absorb(self._incumbents.layout.encode(answer.better))
                self._incumbents.exchange(searcher)
        elif answer.too_narrow:
            effort.width += 1
        elif answer.hopeless:
            effort.hopeless, effort.failures = question.value, max(1, effort.failures)
        elif answer.bound < question.value:
            effort.failures += 1
        self._incumbents.record(question, answer.bound)
        effort.running = False
        return True
