"""How a schedule treats a task, against the accepted schedule."""

from enum import StrEnum

from replan_solver.model.problem import Problem, Schedule, Slot


class Change(StrEnum):
    NONE = ""
    SHIFTED = "new start"
    REALLOCATED = "new team"
    MOVED = "new team and start"
    PLACED = "placed"
    DROPPED = "dropped"


def present_schedule(problem: Problem) -> Schedule:
    """The accepted schedule, with every task that has begun where it really is."""
    return tuple(task.fact or slot for task, slot in zip(problem.tasks, problem.accepted, strict=True))


def change_of(old: Slot | None, new: Slot | None) -> Change:
    if old == new:
        return Change.NONE
    if old is None or new is None:
        return Change.PLACED if new else Change.DROPPED
    if old.team == new.team:
        return Change.SHIFTED
    return Change.REALLOCATED if old.start == new.start else Change.MOVED
