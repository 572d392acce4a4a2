"""Takes travel times from plans and from travel.changed. They belong to the site, like its locations."""

from collections.abc import Collection, Iterator, Mapping

from replan_handlers.effect import Effect, Heard
from replan_handlers.references import refuse, require_plan, unknown
from replan_handlers.state.part import replace
from replan_handlers.state.roster import Asset, Shift
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Spec
from replan_handlers.state.travel import Matrix, TravelTimes, Way
from replan_handlers.updates.matrices import joined, minutes_between, within
from replan_schemas.base import MAX_HORIZON_DAYS, MAX_MINUTES
from replan_schemas.events import EventError
from replan_schemas.outputs import Fault
from replan_schemas.travel import MAX_PAIRS, Travel, TravelChanged


def change_travel(state: SiteState, event: TravelChanged, heard: Heard) -> Effect:
    require_plan(state)
    old, roster = state.travel, state.roster
    if event.travel is None:
        new = _with_pairs(state, event, heard)
    else:
        matrix = matrix_of(event.travel, roster.locations, heard)
        new = with_matrix(old, matrix, heard)
    if new == old:
        return Effect.outdated(state) if heard.before(_latest(old)) else Effect.duplicate(state)
    if new.matrix.locations == old.matrix.locations and new.rows == old.rows:
        return Effect.duplicate(replace(state, travel=new) if heard.timed else state)
    if not old:
        refuse(_left_out(state, matrix))
        roster = replace(roster, shifts=tuple(replace(shift, travels=True) for shift in roster.shifts))
    return Effect(replace(state, travel=new, roster=roster), "The travel times are changed.", room=True)


def matrix_of(travel: Travel, locations: Mapping[str, Asset], heard: Heard) -> Matrix:
    """Raises EventError."""
    if travel.speed is None:
        named = enumerate(travel.locations)
        refuse(f for i, name in named for f in unknown(f"travel.locations[{i}]", "location", [name], locations))
        return Matrix.of(travel.locations, [heard.stamp or 0] * len(travel.locations), travel.minutes)
    points = {name: location.point for name, location in locations.items() if location.point}
    if not points:
        raise EventError.at("travel.speed", "no location has coordinates: `x` and `y`, or `latitude` and `longitude`")
    if len(kinds := {len(point): name for name, point in points.items()}) > 1:
        cause = f"{kinds[2]!r} has `x` and `y`, and {kinds[3]!r} `latitude` and `longitude`; use one kind for all"
        raise EventError.at("travel.speed", cause)
    rows = minutes_between(list(points.values()), travel.speed)
    if max(map(max, rows)) > MAX_MINUTES:
        raise EventError.at("travel.speed", f"at this speed, the longest way takes over {MAX_HORIZON_DAYS} days")
    return Matrix.of(points, [heard.stamp or 0] * len(points), rows)


def with_matrix(times: TravelTimes, matrix: Matrix, heard: Heard) -> TravelTimes:
    covered = matrix.index.keys()
    ways = tuple(way for way in times.ways if heard.before(way.stamp) or not {way.source, way.target} <= covered)
    new = joined(times.matrix, matrix, heard.stamp if heard.timed else None)
    return TravelTimes(times.matrix if new == times.matrix else new, ways)


def pruned(state: SiteState) -> SiteState:
    """Keeps the times only while a live shift has some, and only for the locations of live shifts and of tasks."""
    roster = state.roster
    if not state.travel:
        return state
    used = {name for task in state.tasks.values() for name in task.spec.locations}
    used |= {team.base for team in roster.teams.values() if team.base}
    travels = any(shift.travels for shift in roster.shifts)
    roster = replace(roster, former_locations=tuple(at for at in roster.former_locations if travels and at.id in used))
    matrix = within(state.travel.matrix, roster.locations if travels else ())
    ways = tuple(way for way in state.travel.ways if way.source in matrix.index and way.target in matrix.index)
    return replace(state, roster=roster, travel=TravelTimes(matrix, ways))


def off_the_matrix(place: str, spec: Spec, known: Collection[str]) -> Iterator[Fault]:
    """A task's first and last locations need travel times. `place` is empty, or ends in a dot."""
    for name in dict.fromkeys(spec.locations[:1] + spec.locations[-1:]):
        if name not in known:
            yield Fault(place=f"{place}locations", cause=no_times(name))


def no_times(location: str) -> str:
    return f"there are no travel times for {location!r}; list it in `travel.locations`, or give it coordinates"


def travel_warnings(state: SiteState, shift: Shift) -> Iterator[str]:
    if not state.travel:
        return
    if not shift.travels:
        yield f"Shift {shift.id} gives no travel times. Those of the site's other shifts apply while these are live."
    for team in shift.teams:
        if team.base and (base := state.roster.teams[team.id].base) not in (None, team.base):
            yield f"{team.name} has the base {base} in another live shift, which counts until that has left memory."


def _with_pairs(state: SiteState, event: TravelChanged, heard: Heard) -> TravelTimes:
    matrix = state.travel.matrix
    if not state.travel:
        raise EventError.at("pairs", "the site has no travel times to change; send `travel` with all of them")
    refuse(_faults_of_pairs(state, event))
    ways = {(way.source, way.target): way for way in state.travel.ways}
    for pair in event.pairs:
        old = ways.get(key := (pair.source, pair.target))
        stamp = old.stamp if old else min(matrix.stamps[matrix.index[name]] for name in key)
        if not heard.before(stamp):
            ways[key] = Way(*key, pair.minutes, max(stamp, heard.stamp or 0))
    times = TravelTimes(matrix, tuple(ways.values()))
    if len(ways) <= MAX_PAIRS:
        return times
    # Pairs are stored with every event, so past their limit they go into the matrix.
    stamps = dict(zip(matrix.locations, matrix.stamps, strict=True))
    for way in times.ways:
        stamps |= {name: max(stamps[name], way.stamp) for name in (way.source, way.target)}
    return TravelTimes(Matrix.of(matrix.locations, stamps.values(), times.rows))


def _faults_of_pairs(state: SiteState, event: TravelChanged) -> Iterator[Fault]:
    first: dict[tuple[str, str], int] = {}
    for index, pair in enumerate(event.pairs):
        for field, name in (("from", pair.source), ("to", pair.target)):
            yield from unknown(f"pairs[{index}].{field}", "location", [name], state.roster.locations)
            if name in state.roster.locations and name not in state.travel.matrix.index:
                yield Fault(place=f"pairs[{index}].{field}", cause=no_times(name))
        if (other := first.setdefault((pair.source, pair.target), index)) != index:
            yield Fault(place=f"pairs[{index}]", cause=f"pairs[{other}] is the same way")


def _left_out(state: SiteState, matrix: Matrix) -> Iterator[Fault]:
    needed = {team.base: f"the base of {team.name}" for team in state.roster.teams.values()}
    for task in state.tasks.values():
        needed |= dict.fromkeys(task.spec.locations[:1] + task.spec.locations[-1:], f"a location of {task.name}")
    for name, role in needed.items():
        if name in state.roster.locations and name not in matrix.index:
            yield Fault(place="travel", cause=f"it has no times for {name!r}, {role}")


def _latest(times: TravelTimes) -> int:
    return max([*times.matrix.stamps, *(way.stamp for way in times.ways)], default=0)
