"""Why a task cannot go to a team at a time, or what would have to move so that it can."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from replan_handlers.explaining.conflicts import conflict_message
from replan_handlers.explaining.drops import moves, placement
from replan_handlers.explaining.words import Words
from replan_schemas.explanations import WhyNot, WhyNotVerdict
from replan_solver.deadline import Deadline
from replan_solver.explain.factors import Kind
from replan_solver.explain.fixed import without_reserve_if_unplanned
from replan_solver.explain.moving import why_not as solver
from replan_solver.problem import Problem, Schedule, Task, Team
from replan_solver.rules.fallback import drop_hit
from replan_solver.spans import FOREVER


def why_not(
    problem: Problem,
    task: str,
    team: str | None,
    start: datetime | None,
    deadline: Deadline,
    schedule: Schedule | None = None,
) -> WhyNot:
    """Every task of `schedule` that still holds stays done. It defaults to the accepted one.

    Raises ValueError, in a planner's words, for an unknown id or an impossible time.
    """
    index = _find(problem.tasks, task, "task")
    on = None if team is None else _find(problem.teams, team, "team")
    at = None if start is None else problem.timeline.floor(start)
    if at is not None and abs(at) >= FOREVER // 2:
        raise ValueError(f"the start {start} is nowhere near the shift")
    problem = without_reserve_if_unplanned(problem)
    before = drop_hit(problem, schedule)
    found = solver.why_not(problem, before, index, on, at, deadline)

    words, conflict = Words(found.asked), None
    obstacles = tuple(violation.text for violation in found.obstacles)
    where = ("" if on is None else f" by {words.teams([on])}") + ("" if at is None else f" at {words.time(at)}")
    yes, no = (f"{words.tasks([index])} {can} be done{where}" for can in ("can", "cannot"))
    if found.schedule:
        reserve = on is not None and problem.teams[on].reserve
        alone = all(slot == before[other] for other, slot in enumerate(found.schedule) if other != index)
        verdict = WhyNotVerdict.HOLDS if alone and not reserve else WhyNotVerdict.HOLDS_WITH_MOVES
        text = f"{yes}{', once that team is called in' if reserve else ''}"
        told = alone and None not in (on, at)
        text += "." if told else f": {placement(words, index, before, found.schedule)}."
    elif found.conflict:
        # The question itself is posed as a pin, which the planner need not be told of.
        posed = () if problem.tasks[index].pinned else (index,)
        factors = tuple(f for f in found.conflict.factors if (f.kind, f.tasks) != (Kind.PIN, posed))
        conflict = conflict_message(words, replace(found.conflict, factors=factors))
        alone = len(found.conflict.involved) == 1 and None not in (on, at)
        verdict = WhyNotVerdict.IMPOSSIBLE
        text = f"{no}. {obstacles[0]}" if alone and len(obstacles) == 1 else f"{no}. {conflict.text}"
    elif found.barred:
        verdict, text = WhyNotVerdict.IMPOSSIBLE, " ".join([f"{no}.", *obstacles[-1:]])
    else:
        verdict, text = WhyNotVerdict.NOT_FOUND, f"The time ran out before it was known whether {yes}."
    return WhyNot(
        task=task,
        team=team,
        start=None if at is None else problem.timeline.at(at),
        verdict=verdict,
        text=text,
        obstacles=obstacles,
        conflict=conflict,
        moves=moves(problem, before, found.schedule) if found.schedule else (),
    )


def _find(known: Sequence[Task | Team], wanted: str, noun: str) -> int:
    for index, entry in enumerate(known):
        if entry.id == wanted:
            return index
    raise ValueError(f"there is no {noun} with the id {wanted!r}")
