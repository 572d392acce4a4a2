"""A pinned task keeps its team, its start or both."""

from collections.abc import Iterator

from replan_solver.rules.factors import Factor, Kind, Scene, edit
from replan_solver.rules.violations import Checking, Rule, Violation


def pins_hold(c: Checking) -> Iterator[Violation]:
    for index, task, slot in c.ahead:
        if task.pinned_team is not None and slot.team != task.pinned_team:
            yield Violation(Rule.PIN, (index,), f"{task.name} is pinned to {c.team(task.pinned_team)}.")
        if task.pinned_start is not None and slot.start != task.pinned_start:
            yield Violation(Rule.PIN, (index,), f"{task.name} is pinned to {c.time(task.pinned_start)}.")


def factors(s: Scene) -> Iterator[Factor]:
    for index in (index for index, task in s.tasks.items() if task.pinned):
        yield Factor(Kind.PIN, edit("tasks", [index], pinned_team=None, pinned_start=None), (index,))
