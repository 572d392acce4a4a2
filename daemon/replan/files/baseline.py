"""The earlier schedule against which an export shows each task's change."""

from typing import NamedTuple

from replan_handlers.state.archive import head_of, numbers, revision_of
from replan_handlers.state.site import SiteState
from replan_handlers.views.revisions import schedule_at
from replan_schemas.base import teams_named
from replan_solver.model.problem import Problem, Schedule, Slot

_MOST_NAMED = 20


class Baseline(NamedTuple):
    schedule: Schedule
    added: frozenset[int]
    """The tasks that the order book did not have then."""
    text: str


def baseline_of(state: SiteState, problem: Problem, revision: int | None) -> Baseline | None:
    """By default each shift's first schedule, as far as the site's history goes back. None where it has none.

    Raises EventError for a revision that is not kept.
    """
    if revision is None and head_of(state) is None:
        return None
    firsts = _first_schedules(state) if revision is None else {}
    usual = state.revision if revision is None else revision
    wanted = [firsts.get(state.tasks[task.id].shift, usual) for task in problem.tasks]
    then = {number: schedule_at(state, number, number) for number in sorted(set(wanted)) or [usual]}
    slots = {number: {entry.task: entry for entry in found.assignments} for number, found in then.items()}
    known = {number: {*slots[number], *found.backlog, *found.unresolved} for number, found in then.items()}
    teams, schedule = state.roster.team_index, list[Slot | None]()
    for task, number in zip(problem.tasks, wanted, strict=True):
        old = slots[number].get(task.id)
        if old is None or old.team not in teams:
            schedule.append(None)
        else:
            doers = (teams[team] for team in teams_named(old) if team in teams)
            schedule.append(Slot.of(doers, problem.timeline.floor(old.start)))
    added = frozenset(n for n, task in enumerate(problem.tasks) if task.id not in known[wanted[n]])
    gone = list(
        {id: entry.name for found in slots.values() for id, entry in found.items() if id in state.cancelled}.values()
    )
    text = f"changes since revision {' and '.join(map(str, then))}"
    more = f" and {len(gone) - _MOST_NAMED} more" if len(gone) > _MOST_NAMED else ""
    return Baseline(
        tuple(schedule), added, text + (f"; cancelled: {', '.join(gone[:_MOST_NAMED])}{more}" if gone else "")
    )


def _first_schedules(state: SiteState) -> dict[str, int]:
    live: dict[str, int] = {}
    planned: dict[str, int] = {}
    for number in numbers(state):
        revision = revision_of(state.archive, number)
        live |= dict.fromkeys(revision.shifts, number)
        planned = dict.fromkeys(revision.planned, number) | planned
    return live | planned
