"""What a Gantt chart shows: its rows, bars and outages, in minutes and before any drawing."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum

from replan.files.changes import Change, change_of, excused, minutes_late, on_the_way, present_schedule
from replan.files.extent import busy_span
from replan.files.text import clean
from replan_handlers.views.slots import Placed
from replan_handlers.views.tasks import vehicles_in_use
from replan_solver.model.measures import measure
from replan_solver.model.problem import Outage, Problem, Schedule, Slot
from replan_solver.model.routes import legs
from replan_solver.model.spans import Span, merge, subtract
from replan_solver.model.timeline import Timeline
from replan_solver.rules.calendar import team_outages
from replan_solver.rules.check import check

_MOST_TRACKS, _MOST_PANELS, _LONGEST_PANEL = 60, 6, 11 * 60


class Look(StrEnum):
    """The values are the legend's words."""

    PLANNED = "task"
    BEGUN = "has begun"
    SHIFTED = "new start"
    REALLOCATED = "new team"
    PLACED = "newly placed"
    HIT = "breaks a rule"
    UNDONE = "not done"


_LOOKS = {
    Change.NONE: Look.PLANNED,
    Change.SHIFTED: Look.SHIFTED,
    Change.REALLOCATED: Look.REALLOCATED,
    Change.MOVED: Look.REALLOCATED,
    Change.PLACED: Look.PLACED,
}


@dataclass(frozen=True, slots=True)
class Bar:
    span: Span
    label: str
    look: Look
    task: int
    late: int = 0
    """Minutes by which it ends after its due time."""


@dataclass(slots=True)
class ChartRow:
    label: str
    tracks: list[list[Bar]] = field(default_factory=lambda: [[]])
    """Bars that overlap lie in different tracks."""
    off: list[Span] = field(default_factory=list)
    outages: list[Outage] = field(default_factory=list)
    former: list[Span] = field(default_factory=list)
    """Where changed tasks were."""
    ways: list[Span] = field(default_factory=list)
    """When the team travels."""

    def add(self, bar: Bar) -> None:
        """Bars come in the order of their starts."""
        track = next((track for track in self.tracks if not track or track[-1].span.end <= bar.span.start), None)
        if track is None and len(self.tracks) < _MOST_TRACKS:
            self.tracks.append(track := [])
        (self.tracks[-1] if track is None else track).append(bar)

    def within(self, span: Span) -> "ChartRow":
        tracks = [bars for track in self.tracks if (bars := [bar for bar in track if bar.span.overlaps(span)])]
        off, former, ways = ([p for p in parts if p.overlaps(span)] for parts in (self.off, self.former, self.ways))
        outages = [outage for outage in self.outages if outage.span.overlaps(span)]
        return ChartRow(self.label, tracks or [[]], off, outages, former, ways)


@dataclass(frozen=True, slots=True)
class Panel:
    """A stretch of time. A whole day is cut into several, one below the other, so that it fits a page."""

    span: Span
    sections: list[list[ChartRow]]


@dataclass(frozen=True, slots=True)
class Chart:
    title: str
    subtitle: str
    timeline: Timeline
    panels: list[Panel]
    now: int | None
    links: list[tuple[tuple[int, int], tuple[int, int]]]
    """Each end of a timed link is a task and a minute."""


def chart_of(problem: Problem, schedule: Schedule, title: str, *, by_vehicle: bool, now: int | None) -> Chart:
    ways, present = [(leg.team, on_the_way(leg)) for leg in legs(problem, schedule)], present_schedule(problem)
    starts, ends = zip(busy_span(problem, schedule), *(way for _, way in ways), strict=True)
    span = _to_half_hours(Span(min(starts), max(ends)), problem.timeline)
    broken = check(problem, schedule, range(len(problem.teams)), excused(problem, schedule))
    hit = {task for violation in broken for task in violation.tasks}
    bars = {}
    for index, (task, slot, old) in enumerate(zip(problem.tasks, schedule, present, strict=True)):
        if slot is None:
            bars[index] = Bar(task.span(old.start if old else task.planned), clean(task.name), Look.UNDONE, index)
        else:
            look = Look.BEGUN if task.fact else Look.HIT if index in hit else _LOOKS[change_of(old, slot)]
            # A first plan places every task, which is no news.
            look = Look.PLANNED if look is Look.PLACED and not any(present) else look
            bars[index] = Bar(task.during(slot), clean(task.name), look, index, minutes_late(task, slot))
    bars = dict(sorted(bars.items(), key=lambda entry: entry[1].span))
    vehicles = [_row(vehicle.name, vehicle.outages, span) for vehicle in problem.vehicles]
    closed = [row for place in problem.locations if (row := _row(place.name, place.closures, span)).outages]
    if by_vehicle:
        main, others = _vehicle_rows(problem, schedule, bars, vehicles), closed
    else:
        main, others = (
            _team_rows(problem, schedule, bars, ways, span),
            [*(row for row in vehicles if row.outages), *closed],
        )
    undone = ChartRow("Not done" if any(schedule) else "Not planned")
    for bar in bars.values():
        if bar.look is Look.UNDONE:
            undone.add(bar)
    panels = [_panel(part, main, others, undone) for part in _parts(span)]
    subtitle = _subtitle(problem, schedule, span)
    return Chart(clean(title) or "Schedule", subtitle, problem.timeline, panels, now, list(_links(problem, schedule)))


def _links(problem: Problem, schedule: Schedule) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    def end(task: int, slot: Slot, side: str) -> tuple[int, int]:
        return task, problem.tasks[task].during(slot)[side == "finish"]

    for link in (link for link in problem.links if not link.implied):
        if not link.plain and (first := schedule[link.first]) and (second := schedule[link.second]):
            leaves, reaches = link.kind.split("_")
            yield end(link.first, first, leaves), end(link.second, second, reaches)


def _parts(span: Span) -> list[Span]:
    minutes = span.end - span.start
    count = min(_MOST_PANELS, math.ceil(minutes / _LONGEST_PANEL))
    length = minutes if count == 1 else 60 * math.ceil(minutes / count / 60)
    return [Span(start, start + length) for start in range(span.start, span.end, length)]


def _panel(span: Span, main: list[ChartRow], others: list[ChartRow], undone: ChartRow) -> Panel:
    main, others, last = ([row.within(span) for row in rows] for rows in (main, others, [undone]))
    sections = (
        [row for row in main if row.tracks[0] or row.former or not any(off.covers(span) for off in row.off)],
        [row for row in others if row.outages],
        [row for row in last if row.tracks[0]],
    )
    return Panel(span, [rows for rows in sections if rows] or [[ChartRow("")]])


def _to_half_hours(span: Span, timeline: Timeline) -> Span:
    start = span.start - timeline.at(span.start).minute % 30
    return Span(start, max(start + 120, span.end + -timeline.at(span.end).minute % 30))


def _row(name: str, outages: tuple[Outage, ...], span: Span) -> ChartRow:
    """Outages that overlap become one, with the first reason among them."""
    shown = [outage for outage in outages if outage.span.overlaps(span)]
    merged = [
        Outage(whole, reason=clean(next((o.reason for o in shown if o.reason and o.span.overlaps(whole)), "")))
        for whole in merge(outage.span for outage in shown)
    ]
    return ChartRow(clean(name), outages=merged)


def _team_rows(
    problem: Problem, schedule: Schedule, bars: dict[int, Bar], ways: list[tuple[int, Span]], span: Span
) -> list[ChartRow]:
    rows = [_row(team.name, team_outages(problem, index), span) for index, team in enumerate(problem.teams)]
    present, placed = present_schedule(problem), Placed(problem, schedule)
    for index, bar in bars.items():
        slot, old = schedule[index], present[index]
        for doer in slot.teams if slot else ():
            for piece in subtract([bar.span], placed.pauses(index)):
                rows[doer].add(replace(bar, span=piece, late=bar.late * (piece.end == bar.span.end)))
        if old and change_of(old, slot):
            for doer in old.teams:
                rows[doer].former.append(problem.tasks[index].during(old))
    for index, way in ways:
        rows[index].ways.append(way)
    for index, taken, _ in placed.taken:
        rows[index].off.append(taken)
    shown = []
    for team, row in zip(problem.teams, rows, strict=True):
        row.off = subtract([span], subtract(team.regular_hours, row.off))
        row.label += " (called in)" if team.reserve and row.tracks[0] else ""
        if row.tracks[0] or row.former or (any(present) and not team.reserve and row.off != [span]):
            shown.append(row)
    return shown


def _vehicle_rows(problem: Problem, schedule: Schedule, bars: dict[int, Bar], rows: list[ChartRow]) -> list[ChartRow]:
    uses = vehicles_in_use(replace(problem, accepted=schedule))
    for index, bar in bars.items():
        if slot := schedule[index]:
            for vehicle in {*uses.get(index, ()), *(problem.teams[team].vehicle for team in slot.teams)}:
                if vehicle is not None:
                    rows[vehicle].add(bar)
    return rows


def _subtitle(problem: Problem, schedule: Schedule, span: Span) -> str:
    day, present = problem.timeline.at(span.start), present_schedule(problem)
    done, teams = (
        sum(slot is not None for slot in schedule),
        len({team for slot in schedule if slot for team in slot.teams}),
    )
    changed = sum(bool(old and new and change_of(old, new)) for old, new in zip(present, schedule, strict=True))
    measures = measure(problem, schedule)
    parts = [
        f"{day:%A} {day.day} {day:%B %Y}",
        f"times in {problem.timeline.zone}",
        f"{done} of {len(schedule)} tasks, by {teams} team{'' if teams == 1 else 's'}",
        *([f"{changed} moved"] if changed else []),
        *([f"{measures.travel} min of travel"] if measures.travel else []),
        *([f"{measures.late} late, by {measures.lateness} min in all"] if measures.late else []),
    ]
    return "  ·  ".join(parts)
