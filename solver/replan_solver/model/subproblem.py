"""The one way to cut some tasks out of a problem."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import filterfalse

from replan_solver.model.problem import Problem, Schedule
from replan_solver.model.values import value


@value
class Subproblem:
    """Some tasks with the links and groups among them. Teams, vehicles and locations keep their indexes.

    With travel it is not always easier than the whole: a task that is left out may have been a short cut.
    """

    problem: Problem
    origin: tuple[int, ...]
    """Each task's index in the whole."""

    def inward(self, schedule: Schedule) -> Schedule:
        return tuple(task.fact or schedule[i] for i, task in zip(self.origin, self.problem.tasks, strict=True))

    def outward(self, found: Schedule, schedule: Schedule) -> Schedule:
        """`schedule` of the whole, with these tasks as in `found`."""
        slots = dict(zip(self.origin, found, strict=True))
        return tuple(slots.get(task, slot) for task, slot in enumerate(schedule))


def cut(problem: Problem, tasks: Iterable[int]) -> Subproblem:
    origin = tuple(sorted(tasks))
    inner = {task: index for index, task in enumerate(origin)}
    links = [link for link in problem.links if link.first in inner and link.second in inner]
    groups = filterfalse(inner.keys().isdisjoint, problem.merged_groups)
    part = replace(
        problem,
        tasks=tuple([problem.tasks[task] for task in origin]),
        accepted=tuple([problem.accepted[task] for task in origin]),
        links=tuple(link._replace(first=inner[link.first], second=inner[link.second]) for link in links),
        groups=tuple(kept for group in groups if len(kept := tuple(inner[t] for t in group if t in inner)) > 1),
    )
    return Subproblem(part, origin)
