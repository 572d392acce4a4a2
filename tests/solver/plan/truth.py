"""Brute force over tiny shifts, through the checker alone, and what every answer must say about them."""

import random
import time
from collections import Counter
from dataclasses import replace
from functools import cache

from replan_solver.deadline import Deadline
from replan_solver.model.measures import measure
from replan_solver.model.plans import Mode
from replan_solver.model.problem import Problem, Task, Team
from replan_solver.model.spans import Span
from replan_solver.rules.check import check
from tests.solver.tiny import tiny_shift, valid_schedules


def seconds(limit=60):
    return Deadline.after(limit, time.monotonic)


def everyone(problem):
    return range(len(problem.teams))


def shift_of(*tasks, teams=3, **rules):
    """A task is (planned start, duration), then perhaps its slack either way, then perhaps a dict of other fields."""

    def task(number, planned, duration, slack=0, fields=None):
        plain = Task(
            f"t{number}", f"Task {number}", duration, planned - slack, planned + slack, planned, frozenset(range(teams))
        )
        return replace(plain, **fields or {})

    return Problem(
        tuple(Team(f"w{team}", f"Team {team}", (Span(0, 1440),)) for team in range(teams)),
        tuple(task(number, *given) for number, given in enumerate(tasks)),
        (None,) * len(tasks),
        **rules,
    )


def crowded_shift(seed):
    """Five tasks close together, most of them multiples of one unit, so that teams and loads are hard to choose."""
    rng = random.Random(seed)
    unit = rng.choice((2, 3, 5))
    tasks = [
        (
            rng.randint(1, 5 * unit),
            unit * rng.randint(1, 3) + (rng.random() < 0.3),
            int(number == 0),
            {"teams": frozenset(rng.sample(range(3), 2))} if rng.random() < 0.25 else {},
        )
        for number in range(5)
    ]
    return shift_of(*tasks, groups=(tuple(rng.sample(range(5), 2)),) * (seed % 2))


def key(problem, schedule):
    worked = Counter()
    for task, slot in zip(problem.tasks, schedule, strict=True):
        if slot:
            worked[slot.team] += task.duration
    spread = max(worked.values(), default=0) - min(worked.values(), default=0)
    return measure(problem, schedule).loss, len(worked), spread


def keeps_starts(problem, schedule):
    return all(
        slot is None or task.fact or slot.start == (task.planned if task.pinned_start is None else task.pinned_start)
        for task, slot in zip(problem.tasks, schedule, strict=True)
    )


@cache
def _case(seed):
    problem = crowded_shift(seed) if seed % 10 in (3, 6) else tiny_shift(seed, max_tasks=4)
    if seed % 10 == 3:
        problem = replace(problem, tasks=tuple(replace(t, earliest=t.planned, latest=t.planned) for t in problem.tasks))
    return problem, valid_schedules(problem, everyone(problem))


def case(seed, mode):
    """A tiny shift, and all its plans."""
    problem, plans = _case(seed)
    return problem, [plan for plan in plans if mode is Mode.SCHEDULE or keeps_starts(problem, plan)]


def assert_honest(problem, plans, result):
    """The plan is valid, its figures are its own, and no plan contradicts a bound or a proof."""
    assert not check(problem, result.schedule, everyone(problem))
    assert result.schedule in plans
    own = key(problem, result.schedule)
    assert (result.teams_used, result.dispersion) == own[1:]
    assert result.dropped == tuple(task for task, slot in enumerate(result.schedule) if slot is None)
    keys = {key(problem, plan) for plan in plans}
    assert result.bounds.dropped <= min(plan.count(None) for plan in plans)
    for place in (1, 2):
        assert result.bounds[place] <= min(other[place] for other in keys if other[:place] == own[:place])
    for place, proved in enumerate(result.proved):
        assert not proved or min(keys)[: place + 1] == own[: place + 1]
