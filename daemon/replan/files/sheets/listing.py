"""A problem and a schedule as the tables of a spreadsheet that reads back in."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from zoneinfo import ZoneInfo

from replan.files.baseline import Baseline
from replan.files.changes import Change, change_of, excused, minutes_late, present_schedule
from replan.files.export import ShiftName
from replan.files.extent import busy_span, trimmed
from replan.files.sheets.columns import Kind
from replan.files.sheets.links import link_text
from replan.files.sheets.names import name_key
from replan.files.sheets.orders import orders_text
from replan.files.sheets.values import joined_items
from replan.files.sheets.writing import MATRIX_CORNER, Table, Written
from replan_handlers.state.tasks import Spec
from replan_schemas.base import ALL, MAX_ID
from replan_schemas.settings import BUILT_IN_ORDERS, SiteSettings
from replan_solver.model.overtime import allowance
from replan_solver.model.problem import Break, Outage, Problem, Schedule, Slot, Task
from replan_solver.model.routes import legs
from replan_solver.model.spans import FOREVER, Span

_DAY = 24 * 60
_ALWAYS_SHOWN = {"Id", "Name", "Team", "Start", "End", "Duration", "Change"}

Record = dict[str, Written]


@dataclass(frozen=True, slots=True)
class SiteFacts:
    """What a site knows beyond its problem."""

    shift: ShiftName | None = None
    settings: SiteSettings = field(default_factory=SiteSettings)
    specs: Mapping[str, Spec] = field(default_factory=dict)
    baseline: Baseline | None = None


def tables_of(problem: Problem, schedule: Schedule, site: str, title: str, facts: SiteFacts) -> list[Table]:
    listing, shift, own = _Listing(trimmed(problem, schedule), schedule, facts), facts.shift, facts.settings
    start, end = (problem.timeline.floor(time) for time in shift[1:]) if shift else listing.extent
    settings: Record = {
        "About": title,
        "Site": site,
        "Shift": shift.id if shift else "",
        "Start": listing.time(start),
        "End": listing.time(end),
        "Time zone": problem.timeline.zone,
        "Late by": own.late_by,
        "Absorb": own.absorb,
        "Spread": _share(own.spread),
        "Delay": f"{own.delay:g}" if own.delay else "",
        "Highest priority": "largest" if any(task.priority for task in problem.tasks) else "",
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
    def __init__(self, problem: Problem, schedule: Schedule, facts: SiteFacts) -> None:
        self.problem, self.schedule, self.late_by = problem, schedule, facts.settings.late_by
        self.specs, self.baseline = facts.specs, facts.baseline or Baseline(present_schedule(problem), frozenset(), "")
        spans = [busy_span(problem, schedule), *map(_window, problem.tasks)]
        spans += [span for team in problem.teams for span in team.regular_hours]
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
        for link in (link for link in problem.links if not link.implied):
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
            zip(problem.tasks, self.schedule, self.baseline.schedule, strict=True)
        ):
            start, window = slot.start if slot else task.planned, _window(task)
            end, change = task.end(slot) if slot else start + task.duration, change_of(old, slot)
            late_by = (end if index in overdue else task.last_end) - window.end
            spec = self.specs.get(task.id) or Spec(task.id, task.duration)
            record: Record = {
                "Id": task.id,
                "Name": task.name,
                "Team": self._teams(slot),
                "Start": self.time(start),
                "End": self.time(end),
                "Duration": task.duration,
                "Change": (Change.ADDED if index in self.baseline.added else change).value,
                "Was team": self._teams(old) if change else "",
                "Was start": self.time(old.start) if old and change else "",
                "Minutes moved": (slot.start - old.start or "") if slot and old else "",
                "Minutes late": minutes_late(task, slot) or "",
                "Travel before": there.get(index, ""),
                "Travel after": home.get(index, ""),
                "Earliest": self.time(window.start),
                "Due": self.time(window.end),
                "Late by": "" if max(0, late_by) == self.late_by else max(0, late_by),
                "Teams needed": task.teams_needed if task.teams_needed > 1 else "",
                "Resumable": "yes" if task.resumable else "",
                "Kind": spec.kind or "",
                "Spread": _share(spec.spread),
                "Delay": "" if spec.delay is None else f"{spec.delay:g}",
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
        working = {team for slot in self.schedule if slot for team in slot.teams}
        return [
            {
                "Id": team.id,
                "Name": team.name,
                "Skills": joined_items(list(team.skills)),
                "Start": self.time(span.start) if span else "",
                "End": self.time(span.end) if span else "",
                "Hours": "" if span else "off",
                "Breaks": "" if number else joined_items([self._break(one) for one in team.breaks]),
                "Overtime": allowance(team) or "",
                "Vehicle": "" if team.vehicle is None else self.problem.vehicles[team.vehicle].id,
                "Base": "" if team.base is None else self.problem.locations[team.base].id,
                "Reserve": "yes" if team.reserve and index not in working else "no" if working else "",
            }
            for index, team in enumerate(self.problem.teams)
            for number, span in enumerate(team.regular_hours or (None,))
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

    def _teams(self, slot: Slot | None) -> str:
        words = [self.team_words[team] for team in slot.teams] if slot else []
        return words[0] if len(words) == 1 else joined_items(words)

    def _break(self, one: Break) -> str:
        first, last = (
            self.time(minute).isoformat(" ", "minutes") for minute in (one.earliest, one.latest + one.duration)
        )
        return f"{one.duration} min in {first} to {last}"

    def _able(self, task: Task) -> str:
        """Empty where the skills say it all."""
        skilled = {index for index, team in enumerate(self.problem.teams) if set(task.skills) <= set(team.skills)}
        if task.teams and skilled == task.teams:
            return ""
        return joined_items([self.team_words[team] for team in sorted(task.teams)]) or "none"


def _share(share: float | None) -> str:
    return "" if share is None else f"{100 * share:g}%"


def _pinned(task: Task, slot: Slot | None) -> str:
    team, start = (task.pinned_team == slot.team, task.pinned_start == slot.start) if slot else (False, False)
    return "both" if team and start else "team" if team else "start" if start else ""


def _window(task: Task) -> Span:
    return Span(task.earliest, max(task.earliest, task.on_time_end))
