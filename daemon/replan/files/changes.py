"""How a schedule treats a task, against the accepted schedule and its due time."""

from enum import StrEnum

from replan_solver.model.problem import Problem, Schedule, Slot, Task
from replan_solver.model.routes import Leg
from replan_solver.model.spans import Span
from replan_solver.rules.calendar import GRACE, overdue, past_its_window


class Change(StrEnum):
    NONE = ""
    SHIFTED = "new start"
    REALLOCATED = "new team"
    MOVED = "new team and start"
    PLACED = "placed"
    ADDED = "added"
    DROPPED = "dropped"


def present_schedule(problem: Problem) -> Schedule:
    """The accepted schedule, with every task that has begun where it really is."""
    return tuple(task.fact or slot for task, slot in zip(problem.tasks, problem.accepted, strict=True))


def minutes_late(task: Task, slot: Slot | None) -> int:
    """As the measures count them, so a task that has begun has none."""
    return task.lateness(slot) if slot and not task.fact else 0


def excused(problem: Problem, schedule: Schedule) -> list[int]:
    """The tasks that an alternative lets end later than they may, which accepting it would allow."""
    late = overdue(problem, schedule) if schedule != present_schedule(problem) else ()
    return [task for task in late if (slot := schedule[task]) and past_its_window(problem.tasks[task], slot) <= GRACE]


def on_the_way(leg: Leg) -> Span:
    """A team may leave at any time that suffices. It is shown going to a task just in time, and home at once."""
    start = leg.after.span.end if leg.to.task is None else leg.to.span.start - leg.minutes
    return Span(start, start + leg.minutes)


def change_of(old: Slot | None, new: Slot | None) -> Change:
    if old is None or new is None:
        return Change.PLACED if new else Change.DROPPED if old else Change.NONE
    if set(old.teams) == set(new.teams):
        return Change.NONE if old.start == new.start else Change.SHIFTED
    return Change.REALLOCATED if old.start == new.start else Change.MOVED
