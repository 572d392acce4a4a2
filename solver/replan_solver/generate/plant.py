"""A generated plant's teams, vehicles and locations, in proportion to its number of teams."""

from dataclasses import dataclass, field, replace
from math import ceil, dist
from random import Random
from string import ascii_uppercase

from replan_solver.generate.work import SKILL_SHARES, VEHICLES_PER_TEAM
from replan_solver.model.problem import Location, Team, Travel, Vehicle

_COLOURS = (
    *("Blue", "Red", "Green", "Yellow", "Orange", "Purple", "Teal", "Pink"),
    *("Silver", "Gold", "Amber", "Indigo", "Coral", "Olive", "Navy", "Lime"),
)
_TEAMS_PER_TUG = 4
_TEAMS_PER_YARD = 12
"""A larger plant repeats its apron, quay, warehouse and hangars, so that each stays equally busy."""
_HANGARS_PER_YARD = 3
_ACROSS, _PARKING, _ONE_WAY = 9, 2, 3
"""Minutes to cross the site, to park, and for the longer way round that westbound traffic takes."""


@dataclass(frozen=True, slots=True)
class Yard:
    """Indexes of locations."""

    apron: int
    quay: int
    warehouse: int
    hangars: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Plant:
    teams: tuple[Team, ...]
    """Those at work first, then the reserve."""
    vehicles: tuple[Vehicle, ...]
    locations: tuple[Location, ...]
    yards: tuple[Yard, ...]
    travel: Travel = field(default_factory=Travel)


def generate_plant(random: Random, teams: int, reserves: int) -> Plant:
    """Its teams have no hours yet."""
    vehicles = [
        Vehicle(f"{kind}-{number}", f"{kind.title()} {number}", kind)
        for kind, share in VEHICLES_PER_TEAM.items()
        for number in range(1, ceil(teams * share) + 1)
    ]
    holders = {skill: set(random.sample(range(teams), ceil(teams * share))) for skill, share in SKILL_SHARES.items()}
    staff = []
    for index in range(teams + reserves):
        name, reserve, tug = _numbered(_COLOURS, index), index >= teams, None
        if not reserve and index % _TEAMS_PER_TUG == _TEAMS_PER_TUG - 1:
            tug = len(vehicles)
            vehicles.append(Vehicle(f"tug-{_id(name)}", f"{name}'s tug", "tug"))
        skills = tuple(skill for skill in SKILL_SHARES if index in holders[skill] or index == teams)
        staff.append(Team(_id(name), name, (), vehicle=tug, reserve=reserve, skills=skills))
    names: list[str] = []
    yards = []
    for yard in range(max(1, round(teams / _TEAMS_PER_YARD))):
        first = len(names)
        names += [_numbered((area,), yard) for area in ("Apron", "Quay", "Warehouse")]
        names += [
            f"Hangar {_numbered(ascii_uppercase, yard * _HANGARS_PER_YARD + n)}" for n in range(_HANGARS_PER_YARD)
        ]
        yards.append(Yard(first, first + 1, first + 2, tuple(range(first + 3, len(names)))))
    return Plant(tuple(staff), tuple(vehicles), tuple(Location(_id(name), name) for name in names), tuple(yards))


def with_roads(random: Random, plant: Plant) -> Plant:
    """The locations lie scattered over a square site, and each team has its base at a warehouse."""
    points = [(random.uniform(0, _ACROSS), random.uniform(0, _ACROSS)) for _ in plant.locations]
    minutes = tuple(
        tuple(0 if a is b else _PARKING + round(dist(a, b)) + _ONE_WAY * (b[0] < a[0]) for b in points) for a in points
    )
    teams = tuple(replace(team, base=random.choice(plant.yards).warehouse) for team in plant.teams)
    return replace(plant, teams=teams, travel=Travel(tuple(range(len(points))), minutes))


def _numbered(names: tuple[str, ...] | str, index: int) -> str:
    """Goes round `names` as often as needed: Blue, Red, ..., Blue 2, Red 2."""
    turn, place = divmod(index, len(names))
    return f"{names[place]} {turn + 1}" if turn else names[place]


def _id(name: str) -> str:
    return name.lower().replace(" ", "-")
