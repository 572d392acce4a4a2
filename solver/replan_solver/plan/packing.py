"""Packs the tasks onto chosen teams."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from math import ceil
from random import Random
from threading import Event

from replan_solver.deadline import Deadline
from replan_solver.exact.planning.staffing import Staffing
from replan_solver.model.measures import loads
from replan_solver.model.orders import Order
from replan_solver.model.plans import Mode
from replan_solver.model.problem import Problem, Schedule
from replan_solver.rules.calendar import with_grace
from replan_solver.rules.domains import outline
from replan_solver.rules.fallback import drop_hit
from replan_solver.search.layout import Home, Layout
from replan_solver.search.searcher import Searcher

STEPS_A_SECOND = 30_000
"""Of a usual core. Effort is counted in steps, so that a busy machine finds the same plan."""
_CHUNK = 200
_PUNCTUAL = Order.of("packing", "lateness").for_plans()


class Packing:
    """An attempt to lose at most `loss` with `teams` alone. Each turn goes on from the last.

    One search drops tasks and saves them. In scheduling a second lets them run past their windows and anneals that
    lateness away, which finds tight packings of long tasks that the first misses.
    """

    def __init__(self, staffing: Staffing, teams: Collection[int], start: Schedule, loss: int, rng: Random) -> None:
        problem, self._loss, self._rng = staffing.problem, loss, rng
        others_off = tuple(replace(team, reserve=index not in teams) for index, team in enumerate(problem.teams))
        self._problem = replace(
            problem, teams=others_off, tasks=tuple(t if t.due is None else replace(t, due=None) for t in problem.tasks)
        )
        self._saver = self._searcher(self._problem, drop_hit(self._problem, _handed_over(problem, start, teams)))
        self._squeezer: Searcher | None = None
        self._squeezing = staffing.mode is Mode.SCHEDULE and len(teams) < len(problem.teams)

    def turn(self, effort: float, deadline: Deadline, cores: int) -> Schedule:
        """A valid plan, which may lose more."""
        steps, over = ceil(effort * STEPS_A_SECOND), Event()
        race = replace(deadline, cancelled=lambda: over.is_set() or deadline.cancelled())

        def run(searcher: Searcher, polish: bool) -> None:
            until = searcher.steps + steps
            while searcher.steps < until and not race.passed():
                before = searcher.steps
                searcher.advance(_CHUNK, polish=polish and searcher.content)
                if searcher.key(0) <= (self._loss, 0):
                    over.set()
                elif before == searcher.steps:
                    return

        if self._squeezer is None:
            run(self._saver, False)
            if self._squeezing and not race.passed():
                self._squeezer = self._searcher(with_grace(self._problem), self._saver.schedule())
            return self._saver.schedule()
        with ThreadPoolExecutor(min(2, cores)) as threads:
            list(threads.map(run, (self._saver, self._squeezer), (False, True)))
        return (self._squeezer if self._squeezer.key(0) <= (self._loss, 0) else self._saver).schedule()

    def _searcher(self, problem: Problem, start: Schedule) -> Searcher:
        searcher = Searcher(Layout(outline(problem), Home.EARLIEST), [_PUNCTUAL], self._rng.getrandbits(31))
        searcher.absorb(searcher.layout.encode(start))
        searcher.be_content(self._loss)
        return searcher


def _handed_over(problem: Problem, schedule: Schedule, teams: Collection[int]) -> Schedule:
    """The idle ones of `teams` take over from the busiest other teams, whether they can or not."""
    busy = [team for team, _ in loads(problem, schedule).most_common()]
    heirs = dict(zip((w for w in busy if w not in teams), (w for w in teams if w not in busy), strict=False))
    heirs.update({team: team for team in teams})
    return tuple(
        slot.given_to(heirs[team] for team in slot.teams) if slot and heirs.keys() >= {*slot.teams} else None
        for slot in schedule
    )
