"""Tiny sites with every rule, and all their valid schedules."""

import time
from functools import cache

from replan_solver.deadline import Deadline
from replan_solver.exact.planning.staffing import as_planned
from replan_solver.model.measures import Sum
from replan_solver.model.plans import Mode
from tests.solver.tiny import tiny_site, valid_schedules

WEIGHTED = Sum.of({"travel": 1.5, "lateness": 2, "max_shift": 1})
KINDS = (None, ("travel", "now", "hours"), ("travel", "timed_links", "lateness"))


def ample():
    return Deadline.after(600, time.monotonic)


@cache
def site(seed, fixed=False):
    """A site and all its valid schedules. Fixed starts leave time for more tasks."""
    problem = tiny_site(seed, KINDS[seed % 3], max_tasks=6 if fixed else 4 - (seed % 3 == 2))
    problem = as_planned(problem, Mode.ALLOCATE) if fixed else problem
    return problem, valid_schedules(problem)


def ahead(problem):
    return [index for index, task in enumerate(problem.tasks) if task.fact is None]
