"""Which changes a site may make without asking: the same teams, a start close by, and nothing later than it is due."""

from dataclasses import replace

from replan_solver.model.measures import Measure, applicable, measure
from replan_solver.model.problem import Problem, Schedule, Slot, Task
from replan_solver.rules.fallback import with_facts


def _last_end(task: Task, old: Slot) -> int:
    """A task that is late already may stay as late as it is."""
    return max(task.end(old), task.on_time_end)


def is_harmless(task: Task, old: Slot | None, new: Slot | None, most: int) -> bool:
    if old is None or new is None:
        return old == new
    return new.teams == old.teams and abs(new.start - old.start) <= most and task.end(new) <= _last_end(task, old)


def harmless_only(problem: Problem, most: int) -> Problem:
    """The problem in which a task is done only with a harmless change, or with none."""

    def narrowed(task: Task, old: Slot | None) -> Task:
        if task.fact is not None:
            return task
        if old is None:
            return replace(task, teams=frozenset())
        near = task.with_starts(max(task.earliest, old.start - most), min(task.latest, old.start + most))
        teams = task.teams.intersection(old.teams)
        return replace(near.ending_by(_last_end(task, old)), teams=teams, due=task.on_time_end)

    return replace(problem, tasks=tuple(map(narrowed, problem.tasks, problem.accepted)))


def costs_the_teams_more(problem: Problem, schedule: Schedule) -> bool:
    """Harmless changes of tasks may still keep a team longer."""
    if not applicable(problem, [Measure.OVERTIME]):
        return False
    return measure(problem, schedule).overtime > measure(problem, with_facts(problem, problem.accepted)).overtime


def does_harm(problem: Problem, schedule: Schedule, most: int) -> bool:
    return first_harm(problem, schedule, most) is not None or costs_the_teams_more(problem, schedule)


def first_harm(problem: Problem, schedule: Schedule, most: int) -> int | None:
    """The first minute at which a task whose change is not harmless could begin, as accepted or as in `schedule`."""
    minutes = []
    for task, old, new in zip(problem.tasks, problem.accepted, schedule, strict=True):
        if task.fact is None and not is_harmless(task, old, new, most):
            minutes += [max(slot.start, task.earliest) for slot in (old, new) if slot]
    return min(minutes, default=None)
