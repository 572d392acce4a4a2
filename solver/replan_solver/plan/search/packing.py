"""Packs the tasks onto chosen teams, with the repair's compiled search and the squeeze side by side."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from math import ceil
from random import Random
from threading import Event

from replan_solver.deadline import Deadline
from replan_solver.exact.planning.book import Shift
from replan_solver.model.measures import loads
from replan_solver.model.plans import Mode
from replan_solver.model.problem import Schedule, Slot
from replan_solver.plan.search.squeeze import MOST_TASKS, Squeeze
from replan_solver.search.fit import fit

_STEPS_A_SECOND = 20_000


def pack(
    shift: Shift, teams: Collection[int], start: Schedule, loss: int, seed: int, effort: float, deadline: Deadline
) -> Schedule:
    """A valid plan that uses only `teams`. The search ends early once it loses at most `loss`.

    `effort` is in seconds of a usual core, but counted in steps, so that a busy machine finds the same plan.
    """
    problem = shift.problem
    others_off = replace(problem, teams=tuple(replace(t, reserve=w not in teams) for w, t in enumerate(problem.teams)))
    steps = ceil(effort * _STEPS_A_SECOND)
    return fit(others_off, deadline, seed=seed, start=_handed_over(shift, start, teams), steps=steps, enough=loss)


class Attempt:
    """At doing as much as the valid `plan` with a smaller number of teams. Each turn goes on from the last."""

    def __init__(self, shift: Shift, plan: Schedule, rng: Random) -> None:
        self.shift, self.plan, self.rng = shift, plan, rng
        self.last: Schedule | None = None
        self._squeezes: dict[frozenset[int], Squeeze] = {}

    def turn(self, teams: frozenset[int], effort: float, deadline: Deadline, cores: int) -> Schedule:
        shift, loss, seed = self.shift, self.shift.loss(self.plan), self.rng.getrandbits(31)
        start = self.last or self.plan
        if shift.mode is Mode.ALLOCATE or len(shift.starts) > MOST_TASKS:
            self.last = pack(shift, teams, start, loss, seed, effort, deadline)
            return self.last
        if teams not in self._squeezes:
            self._squeezes[teams] = Squeeze(shift, self.plan, teams, _handed_over(shift, start, teams), seed)
        over = Event()
        race = replace(deadline, cancelled=lambda: over.is_set() or deadline.cancelled())

        def squeeze(limit: Deadline) -> Schedule | None:
            found = self._squeezes[teams].run(limit)
            if found and not shift.domains.pools:
                over.set()
            return found

        with ThreadPoolExecutor(1) as thread:
            squeezing = thread.submit(squeeze, race if cores > 1 else race.within(effort))
            if cores == 1:
                squeezing.result()
            try:
                self.last = pack(shift, teams, start, loss, seed, effort, race)
            finally:
                over.set()
            squeezed = squeezing.result()
        if squeezed and shift.loss(self.last) > loss:
            # Taking it as a start drops the tasks that lack a vehicle. The next squeeze begins afresh.
            self.last = min(pack(shift, teams, squeezed, loss, seed, effort, deadline), self.last, key=shift.loss)
            del self._squeezes[teams]
        return self.last


def _handed_over(shift: Shift, schedule: Schedule, teams: Collection[int]) -> Schedule:
    """The idle ones of `teams` take over from the busiest other teams. The search drops what they cannot do."""
    busy = [team for team, _ in loads(shift.problem, schedule).most_common()]
    heirs = dict(zip((w for w in busy if w not in teams), (w for w in teams if w not in busy), strict=False))
    heirs.update({team: team for team in teams})
    return tuple(Slot(heirs[slot.team], slot.start) if slot and slot.team in heirs else None for slot in schedule)
