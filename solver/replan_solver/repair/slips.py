"""Splits what is wrong with a schedule into slips, which harmless changes mend, and conflicts that need a decision."""

from collections.abc import Collection
from dataclasses import replace

from replan_solver.deadline import Deadline
from replan_solver.model.problem import Problem, Schedule
from replan_solver.repair.outlook import Outlook, Prices, stakes_of
from replan_solver.rules.fallback import drop_hit
from replan_solver.rules.harmless import costs_the_teams_more, harmless_only
from replan_solver.rules.links import with_dependants

_SAVING_STEPS = 300
_STEPS = 300


def mend(
    problem: Problem, hit: Collection[int], most: int, prices: Prices, deadline: Deadline, *, wary: bool, seed: int = 0
) -> Schedule | None:
    """The accepted schedule with harmless changes, less those of the tasks that are `hit` which it cannot mend.

    None where it would have to leave out another task, or add overtime.
    If `wary`, it also brings forward what is likely to be late.
    """
    narrow = harmless_only(problem, most)
    doubtful = with_dependants(hit, [link for link in problem.links if link.needs])

    def priority(index: int) -> int:
        """What is left out should be able to wait."""
        old, task = problem.accepted[index], problem.tasks[index]
        soon = old is not None and max(old.start, task.earliest) <= problem.not_before + prices.soon
        return int(soon) if index in doubtful else 2

    ranked = (task if task.fact else replace(task, priority=priority(i)) for i, task in enumerate(narrow.tasks))
    narrow = replace(narrow, tasks=tuple(ranked))
    outlook = Outlook.priced(narrow, stakes_of(problem, {}, prices, wary=wary), prices, seed)
    outlook.show([drop_hit(problem)])
    outlook.save(_SAVING_STEPS)
    outlook.improve(_STEPS, deadline)
    mended = outlook.schedule
    harmless = doubtful.issuperset(left_open(problem, mended)) and not costs_the_teams_more(problem, mended)
    return mended if harmless else None


def left_open(problem: Problem, mended: Schedule) -> list[int]:
    return [task for task, (old, new) in enumerate(zip(problem.accepted, mended, strict=True)) if old and not new]
