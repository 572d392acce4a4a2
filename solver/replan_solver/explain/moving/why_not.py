"""Answers "why not this team, at this time?" by pinning the task there and asking whether all else can make room."""

from dataclasses import dataclass

from replan_solver.deadline import Deadline
from replan_solver.explain.account import Account
from replan_solver.explain.moving.case import Case
from replan_solver.explain.moving.reasons import EFFORTS, Inquiry
from replan_solver.explain.whole import Whole
from replan_solver.model.problem import Problem, Schedule, Slot
from replan_solver.rules.check import check
from replan_solver.rules.factors import edit
from replan_solver.rules.rests import arranged
from replan_solver.rules.violations import Violation


@dataclass(frozen=True, slots=True)
class WhyNot:
    """With neither a schedule nor a conflict, either the task is not free to move or the time ran out."""

    asked: Problem
    """The problem with the task pinned as asked, and the team called in if it is a reserve."""
    obstacles: tuple[Violation, ...]
    """What breaks if only this task moves."""
    schedule: Schedule | None = None
    conflict: Account | None = None
    barred: bool = False
    """The task has begun, or is pinned elsewhere."""


def why_not(
    problem: Problem, schedule: Schedule, task: int, team: int | None, start: int | None, deadline: Deadline
) -> WhyNot:
    """`schedule` is valid, and every task that it does must stay done. A team or start of None is left open."""
    old = problem.tasks[task]
    usual = schedule[task] or problem.accepted[task]
    on = team if team is not None else usual.team if usual else None
    at = start if start is not None else usual.start if usual else old.planned
    others = () if usual is None else usual.teams if on in usual.teams else usual.teams[1:]
    slot = None if on is None else Slot.of((on, *others), at)
    direct = arranged(problem, (*schedule[:task], slot, *schedule[task + 1 :]))
    obstacles = () if on is None else tuple(check(problem, direct))
    if on is not None and not obstacles:
        return WhyNot(problem, (), direct)
    pins = ((team, old.pinned_team), (start, old.pinned_start))
    if old.fact is not None or any(None not in pair and pair[0] != pair[1] for pair in pins):
        return WhyNot(problem, obstacles, barred=True)

    asked = problem if start is None else edit("tasks", [task], pinned_start=start)(problem)
    if team is not None:
        asked = edit("teams", [team], reserve=False)(edit("tasks", [task], pinned_team=team)(asked))
    inquiry = Inquiry(Case(Whole(asked), (*schedule[:task], None, *schedule[task + 1 :]), task))
    for effort in EFFORTS:
        if not inquiry.settled:
            inquiry.settle(deadline.share(0.8), effort)
    for effort in EFFORTS[:3]:
        inquiry.tighten(deadline, effort)
    found = inquiry.reason(deadline)
    return WhyNot(asked, obstacles, found.remedies[0].schedule if found.remedies else None, found.conflict)
