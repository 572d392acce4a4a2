"""The live shifts, and the teams, vehicles and locations that they bring. An id names the same thing in every shift."""

from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property, lru_cache, reduce
from operator import or_

from replan_handlers.state.minutes import MINUTE, time_of
from replan_handlers.state.part import Part
from replan_solver.model.spans import Span, subtract
from replan_solver.model.timeline import Timeline


@dataclass(frozen=True, slots=True)
class ShiftBreak:
    duration: int
    earliest: int
    due: int


@dataclass(frozen=True, slots=True)
class ShiftTeam:
    id: str
    name: str
    hours: tuple[tuple[int, int], ...]
    skills: tuple[str, ...] = ()
    vehicle: str | None = None
    reserve: bool | None = None
    """None until the shift has a schedule, unless the plan said."""
    base: str | None = None
    breaks: tuple[ShiftBreak, ...] = ()
    overtime: int = 0

    @property
    def overtime_hours(self) -> tuple[tuple[int, int], ...]:
        """Of a team in one shift."""
        end = max((end for _, end in self.hours), default=None) if self.overtime else None
        return () if end is None else ((end, end + self.overtime),)


@dataclass(frozen=True, slots=True)
class Asset:
    """A vehicle, or without a kind a location."""

    id: str
    name: str
    kind: str = ""
    point: tuple[float, ...] = ()
    """A location's coordinates in metres: two on a plane, or three from the middle of the earth."""


@dataclass(frozen=True, slots=True)
class Shift:
    id: str
    start: int
    end: int
    teams: tuple[ShiftTeam, ...]
    vehicles: tuple[Asset, ...] = ()
    locations: tuple[Asset, ...] = ()
    planned: bool = True
    stamp: int = 0
    digest: str = ""
    """Of the plan's content, by which a repeat is known."""
    travels: bool = False
    """Whether travel times were given for it."""
    stamps: dict[str, int] = field(default_factory=dict)
    """When events last changed its roster, by what they changed, a space, and the team's or vehicle's id."""

    def staffed(self, working: set[str]) -> "Shift":
        """The shift once its schedule gives tasks to `working`. Teams of which nothing was said become the reserve."""
        teams = tuple(
            replace(team, reserve=team.id not in working and team.reserve is not False) for team in self.teams
        )
        return replace(self, teams=teams, planned=True)


@dataclass(frozen=True)
class Roster(Part):
    shifts: tuple[Shift, ...] = ()
    """In the order of their starts."""
    zone: str = "UTC"
    former_teams: tuple[ShiftTeam, ...] = ()
    former_locations: tuple[Asset, ...] = ()
    """Of shifts that have left memory, as far as travel times and the tasks that outlast those shifts need them."""
    today: date | None = None
    """The site's, which its sentences need not name."""

    @cached_property
    def by_id(self) -> dict[str, Shift]:
        return {shift.id: shift for shift in self.shifts}

    @cached_property
    def teams(self) -> dict[str, ShiftTeam]:
        """A team's hours are those of the shifts in which it is on duty. On duty in none, it is a reserve for all."""
        merged = {}
        for team_id, (counted, on_duty) in self._duty.items():
            hours = tuple(span for team in counted for span in team.hours)
            base = next((team.base for team in counted if team.base), None)
            # Two shifts that list the same break mean one.
            breaks = tuple(reduce(or_, (Counter(team.breaks) for team in counted)).elements())
            merged[team_id] = replace(counted[0], hours=hours, reserve=not on_duty, base=base, breaks=breaks)
        for team in self.former_teams:
            live = merged.get(team.id)
            merged[team.id] = replace(live, hours=team.hours + live.hours) if live else team
        return merged

    @cached_property
    def overtime(self) -> dict[str, list[Span]]:
        """When each team may work outside its hours."""
        allowed = {name: [Span(*h) for t in own for h in t.overtime_hours] for name, (own, _) in self._duty.items()}
        hours = {name: [Span(*span) for span in self.teams[name].hours] for name, spans in allowed.items() if spans}
        return {name: subtract(allowed[name], own) for name, own in hours.items()}

    @cached_property
    def closes(self) -> dict[str, int]:
        """Each shift's end, or that of the overtime which follows it."""
        return {
            shift.id: max(
                [shift.end, *(min(end, shift.end + t.overtime) for t in shift.teams for _, end in t.overtime_hours)]
            )
            for shift in self.shifts
        }

    @cached_property
    def has_breaks(self) -> bool:
        return any(team.breaks for team in self.teams.values())

    @cached_property
    def _duty(self) -> dict[str, tuple[list[ShiftTeam], bool]]:
        """For each team, its entries that count, and whether it is on duty in them."""
        listed: dict[str, list[tuple[ShiftTeam, bool]]] = {}
        for shift in self.shifts:
            for team in shift.teams:
                listed.setdefault(team.id, []).append((team, not (shift.planned and team.reserve)))
        on_duty = {name: [team for team, working in entries if working] for name, entries in listed.items()}
        return {name: (own or [team for team, _ in listed[name]], bool(own)) for name, own in on_duty.items()}

    @cached_property
    def vehicles(self) -> dict[str, Asset]:
        return {vehicle.id: vehicle for shift in self.shifts for vehicle in shift.vehicles}

    @cached_property
    def locations(self) -> dict[str, Asset]:
        live = {location.id: location for shift in self.shifts for location in shift.locations}
        return live | {location.id: location for location in self.former_locations if location.id not in live}

    @cached_property
    def pools(self) -> dict[str, tuple[str, ...]]:
        """The vehicles of each kind that are no team's own."""
        owned = {team.vehicle for team in self.teams.values()}
        found: dict[str, tuple[str, ...]] = {}
        for vehicle in self.vehicles.values():
            found[vehicle.kind] = found.get(vehicle.kind, ()) + (() if vehicle.id in owned else (vehicle.id,))
        return found

    @cached_property
    def team_index(self) -> dict[str, int]:
        return {team: index for index, team in enumerate(self.teams)}

    @cached_property
    def vehicle_index(self) -> dict[str, int]:
        return {vehicle: index for index, vehicle in enumerate(self.vehicles)}

    @cached_property
    def location_index(self) -> dict[str, int]:
        return {location: index for index, location in enumerate(self.locations)}

    @cached_property
    def origin(self) -> int:
        """The solver's minute 0."""
        return self.shifts[0].start if self.shifts else 0

    @cached_property
    def first_end(self) -> int:
        return min(shift.end for shift in self.shifts)

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(time_of(self.origin * MINUTE), self.zone, self.today)

    def at(self, minute: int) -> datetime:
        return _local(minute, self.zone)

    def label(self, minute: int) -> str:
        return self.timeline.label(minute - self.origin)

    def labels(self, start: int, end: int) -> tuple[str, str]:
        return self.timeline.labels(start - self.origin, end - self.origin)

    def as_of(self, now: int) -> "Roster":
        today = _local(now // MINUTE, self.zone).date()
        return self if today == self.today else replace(self, today=today)

    def skilled(self, skills: tuple[str, ...], shift: str) -> list[str]:
        """The teams that have all of `skills`, as the plan of `shift` describes them where it does."""
        own = {team.id: team for team in self.by_id[shift].teams} if shift in self.by_id else {}
        return [team.id for team in (self.teams | own).values() if all(skill in team.skills for skill in skills)]

    def with_shift(self, shift: Shift) -> "Roster":
        shifts = {**self.by_id, shift.id: shift}.values()
        return replace(self, shifts=tuple(sorted(shifts, key=lambda found: (found.start, found.id))))


@lru_cache(maxsize=8192)
def _local(minute: int, zone: str) -> datetime:
    return Timeline(time_of(0), zone).at(minute)
