"""A site's state as the solver's problem. Only what has changed since the last call is built anew."""

from collections import defaultdict
from collections.abc import Callable
from itertools import compress, count
from operator import attrgetter, is_, is_not
from typing import NamedTuple, TypeVar

from replan_handlers.state.chains import Bypasses, Chains, waits_for
from replan_handlers.state.experience import Habit
from replan_handlers.state.resources import Resources, resources_of
from replan_handlers.state.rests import paused, with_rests
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Moves, Place, Spec, TaskRecord, place_of, teams_of
from replan_handlers.state.variation import by_now, variation_of
from replan_solver.model.problem import (
    Link,
    Problem,
    Schedule,
    Slot,
    Task,
    Travel,
    same_place,
)
from replan_solver.model.spans import FOREVER, Span

T = TypeVar("T")
_ties = attrgetter("id", "after", "needs", "links", "groups")


class _Built(NamedTuple):
    problem: Problem
    simple: bool
    varies: bool


def problem_of(state: SiteState) -> Problem:
    """Tasks come in the order of `state.tasks`."""
    return _built(state).problem


def has_simple_slots(state: SiteState) -> bool:
    """True only where the problem does not upset `Upsets.SLOTS`. It goes through no task."""
    return _built(state).simple


def may_vary(state: SiteState) -> bool:
    """False only where no task varies. It goes through no task."""
    return _built(state).varies


def _built(state: SiteState) -> _Built:
    sources = (state.tasks, state.disruptions, state.now, state.roster, state.settings, state.travel)
    return _recall(state, "problem", (*sources, state.experience, state.bypasses), _problem)


def _problem(state: SiteState) -> _Built:
    teams, vehicles, locations, *_ = _recall(state, "resources", (state.roster, state.disruptions), _resources)
    builder = _builder(state, site_closed=len(locations) > len(state.roster.locations))
    book = _recall(state, "tasks", (builder, state.tasks, state.bypasses), lambda _: _book(state, builder))
    (tasks, accepted, links, groups), varies = book, builder.varies
    if varies and state.minute is not None:
        tasks = by_now(tasks, state.minute - state.roster.origin, state.memo)
    not_before = -FOREVER if state.not_before is None else state.not_before - state.roster.origin
    travel = _recall(state, "travel", (state.roster, state.travel), _travel)
    timeline = state.roster.timeline
    problem = Problem(teams, tasks, accepted, links, groups, vehicles, locations, not_before, timeline, travel)
    if not (state.roster.has_breaks or builder.intricate):
        return _Built(problem, True, varies)
    known, rested = state.memo.get("rests", ((None, None, None), None))
    if known[0] is not state.tasks or known[1:] != (state.minute, problem):
        state.memo["rests"] = ((state.tasks, state.minute, problem), rested := with_rests(state, problem))
    return _Built(rested, False, varies)


def slot_of(state: SiteState, place: Place | None) -> Slot | None:
    """None also for a team that has left the site since the place was proposed."""
    index = state.roster.team_index
    if place is None or place[0] not in index:
        return None
    if len(place) == 2:
        return Slot(index[place[0]], place[1] - state.roster.origin)
    teams = [index[team] for team in teams_of(place) if team in index]
    return Slot.of(teams, place[1] - state.roster.origin) if len(teams) > len(place[2]) else None


def place_in(state: SiteState, problem: Problem, slot: Slot) -> Place:
    return place_of([problem.teams[number].id for number in slot.teams], slot.start + state.roster.origin)


def moved(state: SiteState, problem: Problem, moves: Moves) -> Schedule:
    """The accepted schedule with `moves`, and with every task that has begun where it is."""
    schedule = tuple(
        task.fact or (slot_of(state, moves[task.id]) if task.id in moves else slot)
        for task, slot in zip(problem.tasks, problem.accepted, strict=True)
    )
    return paused(state, problem, schedule) if moves else schedule


def moves_of(state: SiteState, problem: Problem, schedule: Schedule) -> Moves:
    """Where `schedule` differs from the accepted one, and where it does not but still takes a decision."""
    reserves = {index for index, team in enumerate(problem.teams) if team.reserve}

    def undecided(task: TaskRecord, slot: Slot | None) -> bool:
        calls_in = slot is not None and not reserves.isdisjoint(slot.teams)
        return task.new or calls_in or (task.lapse is not None and not task.lost_its_slot)

    return {
        task.id: slot and place_in(state, problem, slot)
        for task, slot, old in zip(problem.tasks, schedule, problem.accepted, strict=True)
        if task.fact is None and (not same_place(slot, old) or undecided(state.tasks[task.id], slot))
    }


def _recall(state: SiteState, name: str, sources: tuple[object, ...], build: Callable[[SiteState], T]) -> T:
    known = state.memo.get(name)
    if known is None or not all(map(is_, known[0], sources)):
        known = state.memo[name] = (sources, build(state))
    value: T = known[1]
    return value


def _resources(state: SiteState) -> Resources:
    return resources_of(state.roster, state.disruptions.values(), state.memo.get("resources", (None, None))[1])


def _travel(state: SiteState) -> Travel:
    index = state.roster.location_index
    return Travel(tuple(index[location] for location in state.travel.matrix.locations), state.travel.rows)


_Needs = tuple[tuple[int, ...], tuple[int, ...], tuple[str, ...]]
"""A task's locations, vehicles and kinds of vehicle."""
_Ties = tuple[tuple[Link, ...], tuple[tuple[int, ...], ...]]


def _builder(state: SiteState, *, site_closed: bool) -> "_TaskBuilder":
    sources = (_recall(state, "habits", (state.experience,), _habits), state.roster, state.settings)
    return _recall(state, f"builder {site_closed}", sources, lambda _: _TaskBuilder(state, site_closed))


def _habits(state: SiteState) -> dict[str, Habit]:
    """The same object for as long as reports leave the estimates as they are."""
    _, last = state.memo.get("habits", (None, None))
    return last if last == state.experience.habits else state.experience.habits


def _book(state: SiteState, builder: "_TaskBuilder") -> tuple[tuple[Task, ...], Schedule, *_Ties]:
    records = list(state.tasks.values())
    by, old, tasks, accepted, ties, bypasses = state.memo.get("book", (None, [], (), (), None, None))
    if by is not builder or len(old) != len(records) or bypasses is not state.bypasses:
        tasks, accepted = tuple(map(builder.task, records)), tuple(slot_of(state, record.slot) for record in records)
        ties = ties_of(records, state.bypasses)
    elif changed := list(compress(count(), map(is_not, old, records))):
        new_tasks, new_slots = list(tasks), list(accepted)
        for index in changed:
            new_tasks[index], new_slots[index] = builder.task(records[index]), slot_of(state, records[index].slot)
        tasks, accepted = tuple(new_tasks), tuple(new_slots)
        if not all(_tied_alike(old[index], records[index]) for index in changed):
            ties = ties_of(records, state.bypasses)
    state.memo["book"] = (builder, records, tasks, accepted, ties, state.bypasses)
    chains = _recall(state, "chains", (ties,), lambda _: Chains(records, state.bypasses))
    implied = chains.implied(records)
    return tasks, accepted, _recall(state, "links", (ties, implied), lambda _: ties[0] + implied), ties[1]


def _tied_alike(one: TaskRecord, other: TaskRecord) -> bool:
    same_shift = one.shift == other.shift and one.carried_from == other.carried_from
    return same_shift and (one.spec is other.spec or _ties(one.spec) == _ties(other.spec))


def ties_of(records: list[TaskRecord], bypasses: Bypasses) -> _Ties:
    index = {record.spec.id: number for number, record in enumerate(records)}
    links: list[Link] = []
    groups: dict[tuple[str, str | None, str], list[int]] = defaultdict(list)
    for number, record in enumerate(records):
        spec = record.spec
        after = dict.fromkeys(waits_for(spec, index, bypasses)) if bypasses else spec.after
        links += [Link(index[first], number) for first in after if first in index and first not in spec.needs]
        links += [Link(index[first], number, True) for first in spec.needs if first in index]
        links += [
            Link(index[link.task], number, False, link.kind, link.least, link.most, link.other_team)
            for link in spec.links
            if link.task in index
        ]
        for label in spec.groups:
            groups[record.shift, record.carried_from, label].append(number)
    return tuple(links), tuple(tuple(group) for group in groups.values() if len(group) > 1)


class _TaskBuilder:
    """Turns records into the solver's tasks, for one roster and its settings."""

    def __init__(self, state: SiteState, site_closed: bool) -> None:
        self.roster, self.late_by = state.roster, state.settings.late_by
        self.vehicles, self.locations = self.roster.vehicle_index, self.roster.location_index
        self.site = (len(self.locations),) if site_closed else ()
        self.settings, self.habits, self.varies = state.settings, state.experience.habits, False
        self.intricate = False
        self.able: dict[object, frozenset[int]] = {}
        self.needs: dict[object, _Needs] = {}

    def task(self, record: TaskRecord) -> Task:
        spec, run, origin, teams = record.spec, record.run, self.roster.origin, self.roster.team_index
        shift = self.roster.by_id.get(record.shift)
        opens = spec.earliest if spec.earliest is not None else shift.start if shift else origin
        due = spec.due if spec.due is not None else self.roster.closes[shift.id] if shift else origin
        limit = due + (self.late_by if spec.late_by is None else spec.late_by)
        limit = limit if record.may_end is None else max(limit, record.may_end)
        wish = opens if spec.wish is None else spec.wish
        if record.ready is not None:
            opens, wish = max(opens, record.ready), max(wish, record.ready)
        if record.lapse is not None:
            # The solver may leave a task in its accepted slot even before `not_before`; this slot is gone.
            opens = max(
                opens, record.lapse.noticed, record.slot[1] + 1 if record.slot and record.lost_its_slot else opens
            )
        variation = variation_of(record, self.settings, self.habits)
        self.varies |= variation is not None
        fact, pauses = Slot(teams[run.team], run.start - origin) if run else None, tuple[Span, ...]()
        if run and fact and (run.with_teams or run.pauses):
            fact = fact.given_to(teams[team] for team in teams_of(run.place))
            pauses = tuple(Span(a - origin, min(b, run.end) - origin) for a, b in run.pauses if a < run.end)
        several = spec.teams_needed > 1 or len(record.slot or ()) == 3 or bool(run and run.with_teams)
        self.intricate |= several or spec.resumable
        duration = record.duration
        return Task(
            spec.id,
            record.name + (f" (which needs the cancelled {record.lacks[0]})" if record.lacks and not run else ""),
            run.end - run.start if run else duration,
            opens - origin,
            limit - duration - origin,
            wish - origin,
            frozenset() if record.lacks else self._able(record),
            spec.skills,
            *self._needs(spec),
            spec.priority,
            None if record.pinned_team is None else teams[record.pinned_team],
            None if record.pinned_start is None else record.pinned_start - origin,
            fact,
            record.causes,
            due - origin if limit > due else None,
            variation=variation,
            teams_needed=spec.teams_needed,
            resumable=spec.resumable,
            pauses=pauses,
            new=record.slot is None and run is None,
        )

    def _needs(self, spec: Spec) -> _Needs:
        key = (spec.locations, spec.vehicles, spec.vehicle_kinds)
        if key not in self.needs:
            self.needs[key] = (
                (*(self.locations[place] for place in spec.locations if place in self.locations), *self.site),
                tuple(self.vehicles[vehicle] for vehicle in spec.vehicles if vehicle in self.vehicles),
                # A vehicle that a later shift lacks becomes a kind of which there is none.
                (*spec.vehicle_kinds, *(vehicle for vehicle in spec.vehicles if vehicle not in self.vehicles)),
            )
        return self.needs[key]

    def _able(self, record: TaskRecord) -> frozenset[int]:
        spec, index = record.spec, self.roster.team_index
        key = (spec.teams, spec.skills, record.shift)
        if key not in self.able:
            named = self.roster.skilled(spec.skills, record.shift) if spec.teams is None else spec.teams
            self.able[key] = frozenset(sorted(index[team] for team in named if team in index))
        return self.able[key]
