"""One stage for each objective. In each, search and proof take turns, and a turn lasts twice as long as the last."""

from collections import Counter
from collections.abc import Iterator
from random import Random

from replan_solver.deadline import Deadline
from replan_solver.exact.planning import questions
from replan_solver.exact.planning.clique import clashing_jobs
from replan_solver.exact.planning.cover import Cover
from replan_solver.exact.planning.incumbent import Incumbent
from replan_solver.exact.planning.partition import Partition
from replan_solver.exact.planning.peak import Peaks
from replan_solver.exact.planning.rush import too_few_around, too_few_even_in_fractions
from replan_solver.exact.pooled import dropped_bound
from replan_solver.model.measures import loads
from replan_solver.model.orders import Order
from replan_solver.model.plans import Mode
from replan_solver.model.problem import Schedule
from replan_solver.model.spans import Span
from replan_solver.plan.packing import STEPS_A_SECOND, Packing
from replan_solver.rules.domains import outline
from replan_solver.search.layout import Home, Layout
from replan_solver.search.searcher import Searcher

_FIRST_TURN = 0.0003
"""Seconds for each task."""
_GRACE_SECONDS = 0.25
_FEW_TASKS = 25
_RELAXING_TURN = 0.15
"""Seconds. The linear program takes about a second, so it waits until turns of this length have failed."""
_RELAXING_TURNS = 12
_RELAXED_REACH = 480
"""Minutes either way: gaps hours apart can add up to a missing team."""
_FAIREST = Order.of("plan", "teams_used", "dispersion").for_plans()
_BALANCING = 8
"""So many steps towards even loads take as long as one that saves a task."""
_CHUNK = 1000


class Stages:
    def __init__(self, best: Incumbent, cores: int, rng: Random) -> None:
        self.best, self.staffing, self.cores, self.rng = best, best.staffing, cores, rng
        self._first_turn = _FIRST_TURN * max(3, len(best.staffing.starts))
        easy = best.staffing.mode is Mode.ALLOCATE or len(best.staffing.starts) <= _FEW_TASKS
        self._proving = 4.0 if easy else 0.15
        """CP-SAT's time for each second of search. It is slow where many starts move."""
        self._head_start = 0.25 if easy else 0.0
        self._relaxed: dict[int, list[int]] = {}
        """By number of teams: the minutes around which the linear program has been tried."""

    def save_tasks(self, deadline: Deadline) -> None:
        best, staffing = self.best, self.staffing
        packing = Packing(staffing, range(len(staffing.problem.teams)), best.schedule, best.loss_bound, self.rng)
        relaxed = staffing.mode is Mode.ALLOCATE
        for turn in self._turns(deadline):
            # A first plan is worth a moment past the deadline.
            late = turn == self._first_turn and deadline.remaining() < _GRACE_SECONDS
            part = Deadline.after(_GRACE_SECONDS, deadline.clock) if late else deadline
            best.offer(packing.turn(turn, part, self.cores))
            if best.loss > best.loss_bound and not relaxed and turn > 8 * self._first_turn:
                best.bound_loss(dropped=dropped_bound(staffing.problem, deadline.share(0.5)))
                relaxed = True
            if best.loss > best.loss_bound:
                questions.least_loss(best, deadline.within((turn + self._head_start) * self._proving), self.cores)
            if best.loss <= best.loss_bound:
                return

    def use_fewer_teams(self, deadline: Deadline) -> None:
        best = self.best
        peaks = Peaks(self.staffing, best.loss)
        cover = Cover(peaks, deadline.share(0.2))
        best.bound_teams(cover.fewest(deadline.share(0.2)))
        packings: dict[frozenset[int], Packing] = {}
        lasts: dict[int, Schedule] = {}
        for turn in self._turns(deadline):
            if best.teams > best.teams_bound and self.staffing.domains.groups:
                best.bound_teams(clashing_jobs(peaks, best.teams_bound, deadline.within(turn)))
            # The bound is nearly always reached, so it comes first. Then bisect towards the plan in hand.
            count = best.teams_bound
            while count < best.teams and not deadline.passed():
                if teams := cover.choose(count, self._worth(lasts.get(count)), deadline):
                    if teams not in packings:
                        start = lasts.get(count, best.schedule)
                        packings[teams] = Packing(self.staffing, teams, start, best.loss, self.rng)
                    lasts[count] = packings[teams].turn(turn, deadline, self.cores)
                    best.offer(lasts[count])
                count = max(count + 1, (count + best.teams) // 2)
            failed = lasts.get(best.teams_bound)
            if best.teams > best.teams_bound and failed and self.staffing.mode is Mode.SCHEDULE:
                self._prove_too_few(peaks, failed, turn, deadline)
            if best.teams > best.teams_bound:
                questions.fewest_teams(best, deadline.within((turn + self._head_start) * self._proving), self.cores)
            if best.teams <= best.teams_bound:
                return

    def even_out(self, deadline: Deadline) -> None:
        best, staffing = self.best, self.staffing
        partitions: dict[int, Partition] = {}
        searcher = Searcher(Layout(outline(staffing.problem), Home.EARLIEST), [_FAIREST], self.rng.getrandbits(31))
        for turn in self._turns(deadline):
            if best.dispersion > best.dispersion_bound and not staffing.droppable(best.loss):
                if best.teams not in partitions:
                    partitions[best.teams] = Partition(staffing, best.teams)
                part = deadline.within(turn / 2)
                best.bound_dispersion(partitions[best.teams].bound(best.dispersion_bound, best.dispersion, part))
            self._balance(searcher, turn * 2, deadline)
            if best.dispersion > best.dispersion_bound and turn > self._first_turn:
                questions.least_dispersion(best, deadline.within(turn * self._proving), self.cores)
            if best.dispersion <= best.dispersion_bound:
                return

    def _balance(self, searcher: Searcher, effort: float, deadline: Deadline) -> None:
        best, until = self.best, searcher.steps + effort * _BALANCING * STEPS_A_SECOND
        searcher.absorb(searcher.layout.encode(best.schedule))
        searcher.skip(0, 2)
        searcher.bound(0, 2, best.dispersion_bound)
        while best.dispersion > best.dispersion_bound and searcher.steps < until and not deadline.passed():
            searcher.advance(_CHUNK)
            if searcher.key(0) < (best.loss, best.teams, best.dispersion):
                best.offer(searcher.schedule())

    def _worth(self, failed: Schedule | None) -> dict[int, int]:
        """How much each team can do. The tasks that a failed attempt dropped count far more."""
        staffing = self.staffing
        worked = loads(staffing.problem, failed or self.best.schedule)
        reach: Counter[int] = Counter()
        for task in staffing.starts:
            weight = self.rng.randint(1, len(staffing.starts)) if failed and failed[task] is None else 1
            for team, starts in staffing.domains.starts[task].items():
                reach[team] += weight * sum(span.end - span.start for span in starts)
        return {team: 2 * reach[team] + (team in worked) for team in range(len(staffing.problem.teams))}

    def _prove_too_few(self, peaks: Peaks, failed: Schedule, turn: float, deadline: Deadline) -> None:
        """Looks at stretches of time around a task that the search could not place."""
        left_out = [task for task in self.staffing.starts if failed[task] is None and self.best.schedule[task]]
        if not left_out:
            return
        task = self.rng.choice(left_out)
        window, duration = peaks.windows[task], self.staffing.problem.tasks[task].duration
        middle, count = (window.start + window.end + duration) // 2, self.best.teams_bound
        proved = too_few_around(peaks, count, middle, duration, deadline.within(turn * self._proving))
        tried = self._relaxed.setdefault(count, [])
        if not proved and turn >= _RELAXING_TURN and all(abs(middle - other) > _RELAXED_REACH for other in tried):
            rush = Span(middle - _RELAXED_REACH, middle + _RELAXED_REACH)
            part = deadline.within(_RELAXING_TURNS * turn)
            proved = too_few_even_in_fractions(peaks, count, rush, part)
            if not part.passed():
                tried.append(middle)
        if proved:
            self.best.bound_teams(count + 1)

    def _turns(self, deadline: Deadline) -> Iterator[float]:
        """Lengths in seconds. There is always a first turn, so that even a late call answers with a plan."""
        turn = self._first_turn
        yield turn
        while not deadline.passed():
            turn *= 2
            yield turn
