"""Each coming task's chance of ending on time: simulated, and then corrected by how the site's calls have turned out.

The simulation knows of no repair and no disruption. The correction knows what both have done to such tasks before.
"""

from bisect import bisect_left
from collections.abc import Collection
from functools import lru_cache
from math import inf
from typing import NamedTuple, cast

import numpy as np

from replan_handlers.state.problem import may_vary, problem_of
from replan_handlers.state.site import SiteState
from replan_schemas.outputs import LikelyLate
from replan_solver.model.problem import Problem
from replan_solver.model.risk import SAMPLES, on_time

WARN_BELOW = 0.75
MAX_WARNINGS = 10
LEADS = (0, 15, 60, 240)
"""Minutes before a task's start. A call is of one sort with those made as long ahead, and at about the same chance."""
_TYPICAL = (0, 10, 40, 150, inf)
_CHANCES = (0.0, 0.2, 0.4, 0.55, 0.7, 0.8, 0.9, 0.96, 1.0)
_SIMULATED = np.arange(SAMPLES + 1) / SAMPLES
_NEAREST = np.abs(_SIMULATED[:, None] - _CHANCES).argmin(axis=1).tolist()
_SIMULATION_WEIGHT = 5
_OVERALL_WEIGHT = 10
"""The simulation counts as much as so many outcomes, and at each lead the calls at all leads as much as so many."""


class Call(NamedTuple):
    chance: float
    sort: int
    typical: bool
    """It is made late enough to stand for all calls of its sort."""


def lead_of(sort: int) -> int:
    return sort // len(_CHANCES)


def forecast(state: SiteState, hit: Collection[str]) -> dict[str, Call]:
    """For the tasks that run or have a slot, and are not hit. Empty where nothing varies."""
    if not may_vary(state):
        return {}
    problem = problem_of(state)
    sources = (problem.tasks, problem.accepted, problem.travel, state.experience, state.minute, tuple(hit))
    last, calls = state.memo.get("forecast", (None, {}))
    if last != sources:
        calls = _calls(state, problem, hit)
        state.memo["forecast"] = (sources, calls)
    return cast(dict[str, Call], calls)


def _calls(state: SiteState, problem: Problem, hit: Collection[str]) -> dict[str, Call]:
    # A task that is hit holds nobody up: it will get another slot, and others may have been moved over this one.
    left_out = set(hit)
    schedule = tuple(
        (task.fact if task.variation else None) if task.fact else None if task.id in left_out else slot
        for task, slot in zip(problem.tasks, problem.accepted, strict=True)
    )
    if not any(task.variation for task, slot in zip(problem.tasks, schedule, strict=True) if slot):
        return {}
    corrected, count = _corrected(tuple(state.experience.outcomes.items())), len(_CHANCES)
    now = None if state.minute is None else state.minute - state.roster.origin
    calls = {}
    for task, slot, samples in zip(problem.tasks, schedule, on_time(problem, schedule), strict=True):
        if slot:
            ahead = 0 if task.fact else inf if now is None else max(1, slot.start - now)
            lead = bisect_left(LEADS, ahead)
            calls[task.id] = Call(corrected[lead][samples], lead * count + _NEAREST[samples], ahead <= _TYPICAL[lead])
    return calls


def likely_late(calls: dict[str, Call]) -> list[str]:
    """The likeliest first."""
    return sorted((name for name, call in calls.items() if call.chance < WARN_BELOW), key=lambda n: calls[n].chance)


def late_warnings(state: SiteState, calls: dict[str, Call]) -> list[LikelyLate]:
    return [
        LikelyLate(
            task=name,
            on_time=calls[name].chance,
            text=f"{state.tasks[name].name} may end late: its chance of being on time is {calls[name].chance:.0%}.",
        )
        for name in likely_late(calls)[:MAX_WARNINGS]
    ]


@lru_cache(maxsize=64)
def _corrected(outcomes: tuple[tuple[int, str], ...]) -> list[list[float]]:
    """By lead, the chance for each number of samples in which a task is on time. It never falls as that grows."""
    calls, on_time = np.zeros((2, len(LEADS) + 1, len(_CHANCES)))
    for sort, ends in outcomes:
        calls.flat[sort], on_time.flat[sort] = len(ends), ends.count("1")
    # No repair helps a running task, so its outcomes say nothing of the others'.
    ahead = (on_time[1:].sum(0) + _SIMULATION_WEIGHT * np.array(_CHANCES)) / (calls[1:].sum(0) + _SIMULATION_WEIGHT)
    overall = np.array([_CHANCES, *[ahead] * len(LEADS)])
    seen = (on_time + _OVERALL_WEIGHT * overall) / (calls + _OVERALL_WEIGHT)
    rising = (np.maximum.accumulate(seen, axis=1) + np.minimum.accumulate(seen[:, ::-1], axis=1)[:, ::-1]) / 2
    return [np.interp(_SIMULATED, _CHANCES, row).round(2).tolist() for row in rising]
