"""A shift's report, from the state that holds the shift."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from replan_handlers.past.assumed import as_of
from replan_handlers.reporting.sums import merged_losses
from replan_handlers.reporting.tasks import task_rows
from replan_handlers.state.problem import moved, problem_of
from replan_handlers.state.roster import Shift
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import teams_of
from replan_handlers.views.changes import names
from replan_handlers.views.legs import leg_views
from replan_schemas.proposals import Leg
from replan_schemas.reports import Counts, Fate, ShiftFigures, ShiftReport, TaskRow, TeamLoad
from replan_schemas.view import DisruptionKind
from replan_solver.model.spans import Span, merge, subtract

_ON_PLAN = timedelta(minutes=5)


def live_reports(state: SiteState, now: datetime | None = None) -> list[ShiftReport]:
    state = as_of(state, now)
    return shift_reports(state, state.roster.shifts, final=False)


def shift_reports(state: SiteState, shifts: Sequence[Shift], *, final: bool) -> list[ShiftReport]:
    wanted, problem = {shift.id for shift in shifts}, problem_of(state)
    present = task_rows(state, {name for name, task in state.tasks.items() if task.shift in wanted}, final=final)
    happens = {row.id for rows in present.values() for row in rows if row.start}
    slots = zip(state.tasks, moved(state, problem, {}), strict=True)
    legs = leg_views(problem, tuple(slot if name in happens or not final else None for name, slot in slots))
    reports = []
    for shift in shifts:
        ledger = state.ledger_of(shift.id)
        rows = sorted([*present[shift.id], *ledger.gone], key=_in_order)
        figures = ShiftFigures(
            shift=shift.id,
            start=state.roster.at(shift.start),
            end=state.roster.at(shift.end),
            live=not final,
            counts=_counts(rows, ledger.cancelled),
            teams=list(_loads(state, shift, rows, legs)),
            lost=merged_losses(loss for row in rows for loss in row.lost),
            decisions=ledger.decisions,
        )
        reports.append(ShiftReport(figures=figures, tasks=rows))
    return reports


def _in_order(row: TaskRow) -> float:
    return time.timestamp() if (time := row.planned_start or row.start) else float("inf")


def _counts(rows: list[TaskRow], cancelled: int) -> Counts:
    fates, done = Counter(row.fate for row in rows), [row for row in rows if row.fate in (Fate.ON_TIME, Fate.LATE)]
    kept = [(row.start, row.planned_start) for row in done if set(row.planned_teams) == set(row.teams)]
    return Counts(
        tasks=len(rows),
        done=len(done),
        late=fates[Fate.LATE],
        dropped=fates[Fate.DROPPED],
        open=fates[Fate.OPEN],
        cancelled=cancelled,
        planned=sum(row.planned_minutes for row in done),
        worked=sum(row.minutes for row in done),
        lateness=sum(row.lateness for row in done),
        reported=sum(row.reported for row in done),
        as_planned=sum(abs(start - planned) <= _ON_PLAN for start, planned in kept if start and planned),
        reallocated=sum(bool(row.planned_teams) for row in done) - len(kept),
    )


def _loads(state: SiteState, shift: Shift, rows: list[TaskRow], legs: Sequence[Leg]) -> Iterator[TeamLoad]:
    """A reserve team that was never called is left out."""
    tasks, planned, worked, travel = (Counter[str]() for _ in range(4))
    for row in rows:
        for team in row.planned_teams:
            planned[team] += row.planned_minutes
        for team in row.teams:
            worked[team] += row.minutes
            tasks[team] += 1
    for task in state.tasks.values():
        if task.shift == shift.id and (cut := task.interruption):
            worked.update(dict.fromkeys(teams_of(cut.place), cut.work))
    for leg in legs:
        if (goal := state.tasks.get(leg.before or leg.after or "")) and goal.shift == shift.id:
            travel[leg.team] += leg.minutes
    own = {team.id: team for team in shift.teams if not team.reserve}
    for team in dict.fromkeys([*own, *planned, *worked]):
        listed = next((found for found in shift.teams if found.id == team), None)
        hours = merge(Span(*span) for span in listed.hours) if listed else []
        absences = [
            Span(found.start, found.end_for(team))
            for found in state.disruptions.values()
            if found.kind is DisruptionKind.ABSENCE and found.concerns(team) and found.start < found.end_for(team)
        ]
        on_duty = max(0, _length(hours) - sum(given.duration for given in listed.breaks)) if listed else 0
        yield TeamLoad(
            id=team,
            name=names(state.roster.teams, (team,)),
            tasks=tasks[team],
            on_duty=on_duty,
            planned=planned[team],
            worked=worked[team],
            travel=travel[team],
            away=min(on_duty, _length(hours) - _length(subtract(hours, absences))),
        )


def _length(spans: Sequence[Span]) -> int:
    return sum(span.end - span.start for span in spans)
