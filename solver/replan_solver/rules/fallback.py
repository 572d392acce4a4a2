"""What planners do by hand: keep the schedule, and drop the tasks that no longer fit."""

from collections.abc import Collection

from replan_solver.model.problem import Problem, Schedule
from replan_solver.rules.check import check
from replan_solver.rules.groups import settled_team
from replan_solver.rules.rests import arranged
from replan_solver.rules.violations import Rule


def with_facts(problem: Problem, schedule: Schedule) -> Schedule:
    """`schedule`, with every running or finished task where it really is."""
    return tuple([task.fact or slot for task, slot in zip(problem.tasks, schedule, strict=True)])


def drop_hit(problem: Problem, schedule: Schedule | None = None, called_in: Collection[int] = ()) -> Schedule:
    """A valid schedule made from `schedule` (by default the accepted one) by dropping tasks only.

    Where several tasks clash, the one of lowest rank goes, and of those the latest.
    """
    slots = list(with_facts(problem, problem.accepted if schedule is None else schedule))
    tasks = problem.tasks
    while violations := check(problem, tuple(slots), called_in):
        # Dropping one task may leave room for another to pause.
        if (paused := list(arranged(problem, tuple(slots)))) != slots:
            slots = paused
            continue
        settled = {task: settled_team(problem, group) for group in problem.merged_groups for task in group}
        # A task that cannot stay whatever the others do goes first, since that may end a clash as well.
        for violation in sorted(violations, key=lambda v: (len(v.tasks), sorted(tasks[t].id for t in v.tasks))):
            placed = {task: slot for task in violation.tasks if (slot := slots[task])}
            if len(placed) < len(violation.tasks):
                continue
            movable = [task for task in placed if tasks[task].fact is None]
            if violation.rule is Rule.SAME_TEAM:
                movable = [task for task in movable if placed[task].team != settled[task]]
            slots[min(movable, key=lambda task: (tasks[task].rank, -placed[task].start, tasks[task].id))] = None
    return tuple(slots)
