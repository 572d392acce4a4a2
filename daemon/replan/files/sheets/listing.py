"""A problem and a schedule as the tables of a spreadsheet that reads back in."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import datetime
from zoneinfo import ZoneInfo

from replan.files.changes import change_of, excused, minutes_late, present_schedule
from replan.files.export import ShiftName
from replan.files.extent import busy_span, trimmed
from replan.files.sheets.columns import Kind
from replan.files.sheets.links import link_text
from replan.files.sheets.names import name_key
from replan.files.sheets.orders import orders_text
from replan.files.sheets.values import joined_items
from replan.files.sheets.writing import MATRIX_CORNER, Table, Written
from replan_schemas.base import ALL, MAX_ID
from replan_schemas.settings import BUILT_IN_ORDERS, SiteSettings
from replan_solver.model.problem import Outage, Problem, Schedule, Slot, Task
from replan_solver.model.routes import legs
from replan_solver.model.spans import FOREVER, Span

_DAY = 24 * 60
_ALWAYS_SHOWN = {"Id", "Name", "Team", "Start", "End", "Duration"}

Record = dict[str, Written]


def tables_of(
    problem: Problem, schedule: Schedule, site: str, title: str, shift: ShiftName | None, own: SiteSettings
) -> list[Table]:
    listing = _Listing(trimmed(problem, schedule), schedule, own.late_by)
    start, end = (problem.timeline.floor(time) for time in shift[1:]) if shift else listing.extent
    settings: Record = {
        "About": title,
        "Site": site,
        "Shift": shift.id if shift else "",
        "Start": listing.time(start),
        "End": listing.time(end),
        "Time zone": problem.timeline.zone,
        "Late by": own.late_by,
        "Objective orders": "" if own.orders == BUILT_IN_ORDERS else orders_text(own.orders),
        "Plan order": own.plan_order or "",
    }
    records: dict[Kind, list[Record]] = {
        Kind.TASKS: listing.tasks(),
        Kind.TEAMS: listing.teams(),
        Kind.VEHICLES: [{"Id": vehicle.id, "Name": vehicle.name, "Kind": vehicle.kind} for vehicle in problem.vehicles],
        Kind.LOCATIONS: [{"Id": place.id, "Name": place.name} for place in problem.locations if place.id != ALL],
        Kind.DISRUPTIONS: listing.disruptions(),
    }
    tables = [_table(kind, rows) for kind, rows in records.items() if rows]
    if problem.travel:
        ids = [problem.locations[place].id for place in problem.travel.locations]
        ways: list[tuple[Written, ...]] = [(id, *row) for id, row in zip(ids, problem.travel.minutes, strict=True)]
        tables.append(Table(Kind.TRAVEL, (MATRIX_CORNER, *ids), ways))
    return [*tables, Table(Kind.SHIFT, ("Setting", "Value"), [row for row in settings.items() if row[1]])]


def _table(kind: Kind, records: list[Record]) -> Table:
    headings = tuple(key for key in records[0] if key in _ALWAYS_SHOWN or any(row[key] != "" for row in records))
    return Table(kind, headings, [tuple(record[key] for key in headings) for record in records])


class _Listing:
    def __init__(self, problem: Problem, schedule: Schedule, late_by: int) -> None:
        self.problem, self.schedule, self.late_by = problem, schedule, late_by
        spans = [busy_span(problem, schedule), *map(_window, problem.tasks)]
        spans += [span for team in problem.teams for span in team.hours]
        self.extent = Span(min(span.start for span in spans), max(span.end for span in spans))
        # People know a team by its name; its id is written only where the name would not lead back to it.
        taken = Counter(word for team in problem.teams for word in {name_key(team.id), name_key(team.name)})
        self.team_words = [
            team.name if taken[name_key(team.name)] == 1 and 1 < len(team.name) <= MAX_ID else team.id
            for team in problem.teams
        ]

    def time(self, minute: int) -> datetime:
        """On the wall clock, with an offset only in the hour that the clocks repeat."""
        moment = self.problem.timeline.at(minute)
        local = moment.astimezone(ZoneInfo(self.problem.timeline.zone))
        repeated = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
        return moment if repeated else moment.replace(tzinfo=None)

    def tasks(self) -> list[Record]:
        problem = self.problem
        links: defaultdict[tuple[int, str], list[str]] = defaultdict(list)
        for link in problem.links:
            first = problem.tasks[link.first].id
            if link.plain or link.needs:
                links[link.second, "Needs" if link.needs else "After"].append(first)
            if not link.plain:
                links[link.second, "Links"].append(link_text(first, link.kind, link.least, link.most, link.other_team))
        ways = list(legs(problem, self.schedule))
        there = {leg.to.task: leg.minutes for leg in ways}
        home = {leg.after.task: leg.minutes for leg in ways if leg.to.task is None}
        overdue = set(excused(problem, self.schedule))
        groups = {task: f"G{n}" for n, group in enumerate(problem.merged_groups, 1) for task in group}
        records = []
        for index, (task, slot, old) in enumerate(
            zip(problem.tasks, self.schedule, present_schedule(problem), strict=True)
        ):
            start, window = slot.start if slot else task.planned, _window(task)
            late_by = (start if index in overdue else task.latest) + task.duration - window.end
            record: Record = {
                "Id": task.id,
                "Name": task.name,
                "Team": self.team_words[slot.team] if slot else "",
                "Start": self.time(start),
                "End": self.time(start + task.duration),
                "Duration": task.duration,
                "Change": change_of(old, slot).value,
                "Was team": self.team_words[old.team] if old and old != slot else "",
                "Was start": self.time(old.start) if old and old != slot else "",
                "Minutes late": minutes_late(task, slot) or "",
                "Travel before": there.get(index, ""),
                "Travel after": home.get(index, ""),
                "Earliest": self.time(window.start),
                "Due": self.time(window.end),
                "Late by": "" if max(0, late_by) == self.late_by else max(0, late_by),
                "Skills": joined_items(list(task.skills)),
                "Able teams": self._able(task),
                "Locations": joined_items(
                    [id for place in task.locations if (id := problem.locations[place].id) != ALL]
                ),
                "Vehicles": joined_items([problem.vehicles[vehicle].id for vehicle in task.vehicles]),
                "Vehicle kinds": joined_items(list(task.kinds)),
                "Priority": task.priority or "",
                **{column: joined_items(links[index, column]) for column in ("After", "Needs", "Links")},
                "Groups": groups.get(index, ""),
                "Pinned": _pinned(task, slot),
            }
            records.append(((slot is None, start, index), record))
        return [record for _, record in sorted(records, key=lambda entry: entry[0])]

    def teams(self) -> list[Record]:
        working = {slot.team for slot in self.schedule if slot}
        return [
            {
                "Id": team.id,
                "Name": team.name,
                "Skills": joined_items(list(team.skills)),
                "Start": self.time(span.start) if span else "",
                "End": self.time(span.end) if span else "",
                "Hours": "" if span else "off",
                "Vehicle": "" if team.vehicle is None else self.problem.vehicles[team.vehicle].id,
                "Base": "" if team.base is None else self.problem.locations[team.base].id,
                "Reserve": "yes" if team.reserve and index not in working else "no" if working else "",
            }
            for index, team in enumerate(self.problem.teams)
            for span in team.hours or (None,)
        ]

    def disruptions(self) -> list[Record]:
        problem = self.problem
        subjects: dict[str, Iterable[tuple[str, tuple[Outage, ...]]]] = {
            "Teams": zip(self.team_words, (team.outages for team in problem.teams), strict=True),
            "Vehicles": ((vehicle.id, vehicle.outages) for vehicle in problem.vehicles),
            "Locations": ((place.id, place.closures) for place in problem.locations),
        }
        struck: defaultdict[tuple[Outage, str], list[str]] = defaultdict(list)
        for column, entries in subjects.items():
            for name, outages in entries:
                for outage in (outage for outage in outages if outage.span.overlaps(self.extent)):
                    struck[outage, column].append(name)
        causes = Counter(outage.cause for outage, _ in struck)
        return [
            {
                "Id": outage.cause if causes[outage.cause] == 1 else "",
                **{key: joined_items(names) if key == column else "" for key in subjects},
                "Start": self.time(max(outage.span.start, self.extent.start - _DAY)),
                "End": "" if outage.span.end >= FOREVER else self.time(outage.span.end),
                "Reason": outage.reason,
            }
            for (outage, column), names in sorted(struck.items(), key=lambda entry: entry[0][0].span)
        ]

    def _able(self, task: Task) -> str:
        """Empty where the skills say it all."""
        skilled = {index for index, team in enumerate(self.problem.teams) if set(task.skills) <= set(team.skills)}
        if task.teams and skilled == task.teams:
            return ""
        return joined_items([self.team_words[team] for team in sorted(task.teams)]) or "none"


def _pinned(task: Task, slot: Slot | None) -> str:
    team, start = (task.pinned_team == slot.team, task.pinned_start == slot.start) if slot else (False, False)
    return "both" if team and start else "team" if team else "start" if start else ""


def _window(task: Task) -> Span:
    return Span(task.earliest, max(task.earliest, task.last_on_time + task.duration))
