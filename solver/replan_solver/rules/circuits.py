"""The time to travel, for `sequence.post`: a circuit for each team, or clauses where those will do."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise, permutations
from typing import Any, NamedTuple

from replan_solver.model.routes import Stop, fixed_stops, stop_of
from replan_solver.model.spans import FOREVER, Span, subtract
from replan_solver.rules.posting import Posting


def post_travel(m: Posting) -> None:
    travel, before = m.problem.travel, dict[object, Any]()
    if not (m.relaxed or all(isinstance(start, int) for start in m.start.values())):
        post_routes(m)
        return
    longest = dict[int | None, int](zip(travel.locations, map(max, zip(*travel.minutes, strict=True)), strict=True))
    for visits in _visits(m).values():
        m.go_on()
        if m.relaxed:
            _post_pairs(m, [visit for visit in visits if visit.stop.begins is not None], before)
            continue
        # Breaks and pauses only add to what the stops by themselves demand.
        stops = (visit._replace(paused_end=None) for visit in visits if visit.stop.fixed or visit.stop.task is not None)
        _post_legs(m, sorted(stops, key=lambda visit: -visit.end), longest)
        if not m.fixed:
            _post_places(m, visits)


def post_routes(m: Posting) -> None:
    """Fills `m.legs`. Where clauses do for the rule, only the measure of travel needs them."""
    if m.legs is None:
        m.legs = [leg for team, visits in _visits(m).items() for leg in _post_route(m, team, visits)]


class _Visit(NamedTuple):
    """A stop that a team may make, at its earliest start. `start` and `on` are variables or constants."""

    stop: Stop
    latest: int
    start: Any
    on: Any
    paused_end: Any = None

    @property
    def end(self) -> Any:
        if self.paused_end is not None:
            return self.paused_end
        return self.start + self.stop.span.end - self.stop.span.start


def _visits(m: Posting) -> dict[int, list[_Visit]]:
    """By team, the fixed stops in order of time, the tasks that it can do, and its breaks."""
    if not m.problem.travel:
        return {}
    visits, always = defaultdict(list), m.model.new_constant(1)
    for team, stops in fixed_stops(m.problem).items():
        visits[team] = [_Visit(stop, stop.span.start, stop.span.start, always) for stop in stops]
    for task, teams in m.on.items():
        for team, on in teams.items():
            starts = m.domains.starts[task][team]
            stop, end = stop_of(m.problem, task, starts[0].start), m.end(task) if task in m.pause else None
            visits[team].append(_Visit(stop, starts[-1].end - 1, m.start[task], on, end))
    for team, rests in m.breaks.items():
        for starts, duration, start, on in rests:
            stop = Stop(Span(starts[0].start, starts[0].start + duration), None, None, fixed=False)
            visits[team].append(_Visit(stop, starts[-1].end - 1, start, on))
    return visits


def _post_route(m: Posting, team: int, visits: list[_Visit]) -> Iterator[tuple[Any, int]]:
    """A circuit from node 0 through the stops that have a location. The way to a stop lies just before it."""
    m.go_on()
    model, placed = m.model, [visit for visit in visits if visit.stop.begins is not None]
    fixed = [visit.stop.span.start for visit in placed if visit.stop.fixed]
    # How many fixed stops lie before a stop: at the least once it is over, and at the most as it begins.
    passed = [bisect_right(fixed, visit.stop.span.start) for visit in placed]
    reached = [bisect_left(fixed, visit.latest) for visit in placed]
    arcs = [] if fixed else [(0, 0, model.new_bool_var(""))]
    for node, visit in enumerate(placed, 1):
        arcs += [(node, node, ~visit.on)] if not visit.stop.fixed else []
        arcs += [(0, node, model.new_bool_var(""))] if passed[node - 1] == visit.stop.fixed else []
        arcs += [(node, 0, model.new_bool_var(""))] if reached[node - 1] + visit.stop.fixed == len(fixed) else []
    fixed_before, ways = _fixed_before(visits), defaultdict(list)
    for (i, a), (j, b) in permutations(enumerate(placed), 2):
        # No fixed stop may be skipped.
        if passed[i] > reached[j] or passed[j] - b.stop.fixed > reached[i] + a.stop.fixed:
            continue
        needed = minutes = m.problem.travel.between(a.stop.ends, b.stop.begins)
        if a.stop.fixed and b.stop.fixed:
            # Such a leg binds only a task that lies just before its end.
            needed = min(minutes, b.start - fixed_before[b.start])
        if a.stop.span.end + needed <= b.latest:
            arcs.append((i + 1, j + 1, taken := model.new_bool_var("")))
            model.add(a.end + needed <= b.start).only_enforce_if(taken)
            ways[j].append((taken, needed))
            yield taken, minutes
    if placed:
        model.add_circuit(arcs)
    for node, minute in enumerate(fixed):
        m.arrivals[team, minute] = sum(minutes * taken for taken, minutes in ways[node])
    if placed and len(placed) < len(visits):
        _post_busy(m, placed, visits, ways)


def _fixed_before(visits: list[_Visit]) -> dict[int, int]:
    """By a fixed stop's start, the end of the one before it."""
    return {b.start: a.end for a, b in pairwise(visit for visit in visits if visit.stop.fixed)}


def _post_places(m: Posting, visits: list[_Visit]) -> None:
    """Where no start moves, the stops' order is known. A literal for each place then says where the team comes from."""
    placed = sorted((visit for visit in visits if visit.stop.begins is not None), key=lambda visit: visit.stop.span)
    moving = [v for v in visits if v.paused_end is not None or not (v.stop.fixed or v.stop.task is not None)]
    fixed_before, sources = _fixed_before(visits), dict[tuple[int | None, bool], Any]()
    for stop, _, start, on, _ in placed if moving else ():
        for (place, fixed), there in sources.items():
            minutes = m.problem.travel.between(place, stop.begins)
            minutes = min(minutes, start - fixed_before[start]) if fixed and stop.fixed else minutes
            for other in moving if minutes else ():
                _keep_off(m, other, Span(start - minutes, start), (there, on, other.on))
        here, earlier = (stop.ends, stop.fixed), {} if stop.fixed else sources
        sources = {key: m.model.new_bool_var("") for key in dict.fromkeys((*earlier, here))}
        m.model.add_implication(on, sources[here])
        for key, there in earlier.items():
            m.model.add_bool_or(~there, on, sources[key])


def _keep_off(m: Posting, visit: _Visit, way: Span, conditions: tuple[Any, ...]) -> None:
    """A break, or a task that may pause, does not overlap the way."""
    first, end = visit.stop.span
    if visit.paused_end is not None:
        if first < way.end and way.start < visit.paused_end.domain.max():
            m.model.add(visit.end <= way.start).only_enforce_if(conditions)
    elif (barred := Span(way.start - end + first + 1, way.end)).overlaps(starts := Span(first, visit.latest + 1)):
        left = subtract([starts], [barred])
        if left:
            m.model.add_linear_expression_in_domain(visit.start, m.domain(left)).only_enforce_if(conditions)
        else:
            m.model.add_bool_or([~condition for condition in conditions])


def _post_busy(m: Posting, placed: list[_Visit], visits: list[_Visit], ways: dict[int, list[tuple[Any, int]]]) -> None:
    """No stops overlap, each with the way to it. `ways` holds literals and their minutes, for each of `placed`."""
    model, busy = m.model, []
    for node, visit in enumerate([*placed, *(visit for visit in visits if visit.stop.begins is None)]):
        longest = max((minutes for _, minutes in ways[node]), default=0)
        way = model.new_int_var(0, longest, "")
        model.add(way == sum(minutes * taken for taken, minutes in ways[node]))
        length, leaves = way + visit.stop.span.end - visit.stop.span.start, visit.start - way
        if not isinstance(visit.start, int):
            leaves = model.new_int_var(visit.start.domain.min() - longest, visit.start.domain.max(), "")
            model.add(leaves == visit.start - way)
        if visit.paused_end is not None:
            length = model.new_int_var(0, FOREVER, "")
            model.add(length == visit.end - visit.start + way)
        busy.append(model.new_optional_interval_var(leaves, length, visit.end, visit.on, ""))
    model.add_no_overlap(busy)


def _post_legs(m: Posting, visits: list[_Visit], longest: dict[int | None, int]) -> None:
    """A leg that is too long needs a stop on the way. That takes far fewer clauses than a circuit has arcs."""
    travel = m.problem.travel
    for to in visits:
        earlier = visits[bisect_left(visits, -to.start, key=lambda visit: -visit.end) :]
        for index, after in enumerate(earlier):
            if (room := to.start - after.end) >= longest.get(to.stop.begins, 0):
                break
            stones: list[_Visit] = []
            for source in earlier if after.stop.ends is None else earlier[: index + 1]:
                leg = (source, after, to)
                last = source is after or (after.stop.ends is None and source.end <= after.start)
                too_far = last and travel.between(source.stop.ends, to.stop.begins) > room
                if too_far and not all(visit.stop.fixed for visit in leg):
                    on_the_way = [stone.on for stone in stones if stone.start >= source.end]
                    m.model.add_bool_or(*(~visit.on for visit in leg), *on_the_way)
                if source.stop.ends is not None:
                    stones.append(source)
                    if source.stop.fixed:
                        break
            if after.stop.fixed:
                break


def _post_pairs(m: Posting, visits: list[_Visit], before: dict[object, Any]) -> None:
    """`before` holds the literals that put one stop some minutes before another, which all teams share."""
    fixed = [visit.stop.span for visit in visits if visit.stop.fixed]
    for one, other in combinations(visits, 2):
        if other is visits[-1]:
            m.go_on()
        ways = []
        for a, b in ((one, other), (other, one)):
            # A fixed stop between the two may be a short cut that the matrix lacks.
            between = fixed[bisect_left(fixed, (a.stop.span.end,)) : bisect_left(fixed, (b.latest,))]
            minutes = min([m.problem.travel.between(a.stop.ends, b.stop.begins), *(to - at for at, to in between)])
            if a.latest + a.stop.span.end - a.stop.span.start + minutes <= b.stop.span.start:
                break
            ways.append((a, b, minutes))
        else:
            if any(minutes for _, _, minutes in ways) and not other.stop.fixed:
                keys = [(*(v.stop if v.stop.fixed else v.stop.task for v in (a, b)), minutes) for a, b, minutes in ways]
                for key, (a, b, minutes) in zip(keys, ways, strict=True):
                    if key not in before:
                        before[key] = m.model.new_bool_var("")
                        m.model.add(a.end + minutes <= b.start).only_enforce_if(before[key])
                m.model.add_bool_or(~one.on, ~other.on, *(before[key] for key in keys))
