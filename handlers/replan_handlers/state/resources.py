"""A roster's teams, vehicles and locations as the solver's, with their outages."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from replan_handlers.state.disruptions import Disruption
from replan_handlers.state.roster import Roster
from replan_schemas.base import ALL
from replan_schemas.view import DisruptionKind
from replan_solver.model.problem import Break, Location, Outage, Team, Vehicle
from replan_solver.model.spans import Span, merge

_Outages = dict[tuple[DisruptionKind, str], list[Outage]]


class Resources(NamedTuple):
    teams: tuple[Team, ...]
    vehicles: tuple[Vehicle, ...]
    locations: tuple[Location, ...]
    """While the whole site has a closure, it is the last."""
    roster: Roster
    outages: _Outages


def resources_of(roster: Roster, disruptions: Iterable[Disruption], last: Resources | None) -> Resources:
    """Each is the very object that `last` has, unless the roster or its outages differ."""
    if last is None or last.roster is not roster:
        vehicles = tuple(Vehicle(found.id, found.name, found.kind) for found in roster.vehicles.values())
        locations = tuple(Location(found.id, found.name) for found in roster.locations.values())
        last = Resources(tuple(_teams(roster)), vehicles, locations, roster, {})
    outages: _Outages = {}
    for disruption in disruptions:
        for subject, outage in disruption.outages(roster):
            outages.setdefault((disruption.kind, subject), []).append(outage)
    held: dict[DisruptionKind, tuple[list[Any], dict[str, int], str]] = {
        DisruptionKind.ABSENCE: ([*last.teams], roster.team_index, "outages"),
        DisruptionKind.BREAKDOWN: ([*last.vehicles], roster.vehicle_index, "outages"),
        DisruptionKind.CLOSURE: ([*last.locations[: len(roster.locations)]], roster.location_index, "closures"),
    }
    for key in outages.keys() | last.outages.keys():
        (own, index, field), subject = held[key[0]], key[1]
        if (now := outages.get(key, [])) != last.outages.get(key) and subject in index:
            own[index[subject]] = replace(own[index[subject]], **{field: tuple(now)})
    (teams, *_), (fleet, *_), (places, *_) = held.values()
    if closures := outages.get((DisruptionKind.CLOSURE, ALL)):
        places.append(Location(ALL, "the site", tuple(closures)))
    return Resources(tuple(teams), tuple(fleet), tuple(places), roster, outages)


def _teams(roster: Roster) -> list[Team]:
    origin = roster.origin

    def spans(own: Iterable[tuple[int, int]]) -> tuple[Span, ...]:
        return tuple(merge(Span(start - origin, end - origin) for start, end in own))

    return [
        Team(
            team.id,
            team.name,
            spans((*team.hours, *roster.overtime.get(team.id, ()))),
            vehicle=None if team.vehicle is None else roster.vehicle_index[team.vehicle],
            reserve=bool(team.reserve),
            skills=team.skills,
            base=roster.location_index.get(team.base or ""),
            breaks=tuple(
                sorted(Break(b.earliest - origin, b.due - b.duration - origin, b.duration) for b in team.breaks)
            ),
            overtime=spans(roster.overtime.get(team.id, ())),
        )
        for team in roster.teams.values()
    ]
