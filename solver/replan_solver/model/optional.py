"""The table of optional rules: whether a problem uses each, and which simple assumptions it then upsets.

A short cut asks about the assumption that it makes, and so needs no change when a rule is added.
"""

from collections.abc import Callable
from dataclasses import replace
from enum import Flag, auto
from typing import NamedTuple

from replan_solver.model.overtime import has_overtime
from replan_solver.model.problem import Problem, Travel


class Upsets(Flag):
    NOTHING = 0
    SLOTS = auto()
    """A team's time is taken by tasks and ways alone, and each task takes one team for its duration."""
    STARTS = auto()
    """The tasks' starts settle when all else happens."""
    NEARNESS = auto()
    """Unless they are linked or grouped, tasks bear on each other only where they overlap."""


class OptionalRule(NamedTuple):
    name: str
    is_used: Callable[[Problem], bool]
    upsets: Upsets


RULES = (
    OptionalRule("travel", lambda p: bool(p.travel), Upsets.NEARNESS),
    OptionalRule("timed links", lambda p: not all(link.plain for link in p.links), Upsets.NOTHING),
    OptionalRule("tasks for several teams", lambda p: any(task.teams_needed > 1 for task in p.tasks), Upsets.SLOTS),
    OptionalRule("breaks", lambda p: p.has_breaks, Upsets.SLOTS | Upsets.STARTS | Upsets.NEARNESS),
    OptionalRule("overtime", has_overtime, Upsets.NOTHING),
    OptionalRule("pauses", lambda p: any(task.may_pause for task in p.tasks), Upsets.SLOTS | Upsets.STARTS),
)


def rules_in_use(problem: Problem) -> list[str]:
    return [rule.name for rule in RULES if rule.is_used(problem)]


def upsets(problem: Problem, assumptions: Upsets) -> bool:
    """Whether any of them may be false."""
    return any(rule.upsets & assumptions and rule.is_used(problem) for rule in RULES)


def tasks_alone(problem: Problem) -> Problem:
    """With nothing that upsets an assumption, and no teams: for a relaxation that brings start domains of its own."""
    tasks = problem.tasks
    if upsets(problem, Upsets.SLOTS):
        tasks = tuple(replace(task, teams_needed=1, resumable=False) for task in tasks)
    return replace(problem, tasks=tasks, teams=(), travel=Travel())
