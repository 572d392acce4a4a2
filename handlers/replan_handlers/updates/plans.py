"""Takes a shift's plan, or a newer plan for a shift that is already live."""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain, islice

from replan_handlers.effect import Effect, Heard, withdrawn
from replan_handlers.explaining.words import counted
from replan_handlers.references import hopeless, refuse, unknown, unknown_resources, unknown_teams
from replan_handlers.state.archive import Given, with_plan
from replan_handlers.state.minutes import MINUTE
from replan_handlers.state.part import replace
from replan_handlers.state.roster import Roster, Shift, ShiftTeam
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Spec, TaskRecord, teams_of
from replan_handlers.updates.differences import differences, in_short, in_warnings, taken_over
from replan_handlers.updates.entries import given_of, shift_of, spec_of
from replan_handlers.updates.links import link_warnings, refuse_contradictions, self_links
from replan_handlers.updates.merging import baseline, merged_shift, order_book, unheeded, with_newer_entries
from replan_handlers.updates.namesakes import is_open, same_shift, with_own_ids
from replan_handlers.updates.shifts import carry_over
from replan_handlers.updates.travel import matrix_of, no_times, off_the_matrix, pruned, travel_warnings, with_matrix
from replan_schemas.base import MAX_HORIZON_DAYS, MAX_LOCATIONS, MAX_MINUTES, MAX_TASKS, MAX_TEAMS, MAX_VEHICLES
from replan_schemas.events import EventError
from replan_schemas.outputs import Fault
from replan_schemas.plans import Plan

MAX_SHIFTS = 100
MAX_WARNINGS = 10


def take_plan(state: SiteState, plan: Plan, heard: Heard) -> Effect:
    shift = _identified(state, plan, (heard.stamp or 0) if heard.timed else 0)
    before, old = state, state.roster.by_id.get(shift.id)
    if old and heard.before(old.stamp):
        return Effect.outdated(state, f"The site has a newer plan for shift {shift.id}.")
    if old and old.digest == shift.digest:
        return Effect.duplicate(state, f"The site has this plan for shift {shift.id} already.")
    if state.now is not None and shift.end * MINUTE <= state.now:
        advice = "" if state.simulated else "; to replay it, use a practice site, whose `clock` is simulated"
        raise EventError.at("end", f"the shift is over: it ended at {state.roster.at(shift.end).isoformat()}{advice}")
    if old or not same_shift(state, plan, shift):
        plan = with_own_ids(state, plan, shift.id)
    specs = [spec_of(task) for task in plan.tasks]
    given = given_of(plan, shift, specs)
    previous = baseline(state, given) if old else None
    base = previous if plan.merge else None
    if old:
        shift = merged_shift(old, base.shift, shift) if base else with_newer_entries(old, shift, heard.before)
    refuse(_faults(state, plan, given, specs, shift, base))
    travel = state.travel
    if plan.travel and not (base and base.travel == given.travel):
        matrix = matrix_of(plan.travel, state.roster.with_shift(shift).locations, heard)
        refuse(_travel_faults(shift, specs, matrix.index))
        travel = with_matrix(travel, matrix, heard)
    elif base and shift.travels:
        refuse(_travel_faults(shift, specs, travel.matrix.index))

    has_schedule = any(task.team for task in plan.tasks)
    tasks = order_book(state, given, base, heard)
    refuse_contradictions(tasks, {task.id: f"tasks[{index}]." for index, task in enumerate(plan.tasks)})
    if has_schedule or (old and old.planned) or not specs:
        slots = [task.slot for task in tasks.values() if task.slot and task.shift == shift.id]
        working = {team for slot in slots for team in teams_of(slot)}
        shift = shift.staffed(working or {team.id for team in shift.teams if not team.reserve})
    roster = state.roster.with_shift(_with_teams_in_use(shift, old, tasks))
    if old and travel:
        roster = replace(roster, former_locations=tuple(state.roster.locations.values()))
    cancelled = {name: stamp for name, stamp in state.cancelled.items() if name not in tasks}
    state = replace(
        state, roster=roster, tasks=tasks, cancelled=cancelled, revision=state.revision + shift.planned, agenda=None
    )
    state = with_plan(pruned(replace(state, travel=travel)), given)
    refuse(excess(state.roster, len(tasks)))
    text = f"Shift {shift.id} has {counted(len(specs), 'task')} and {counted(len(plan.teams), 'team')}."
    found = differences(before, state, previous, given) if previous else []
    text += in_short(found, merged=plan.merge) if previous else ""
    text += "" if shift.planned else " It has no schedule, so one will be proposed."
    of_tasks = (text for spec in specs for text in hopeless(state, spec, shift.id))
    doubts = chain(travel_warnings(state, shift), link_warnings(state, {spec.id for spec in specs}), of_tasks)
    warnings = (
        *in_warnings(found, merged=plan.merge),
        *islice(chain(unheeded(state, given, base), taken_over(before, given), doubts), MAX_WARNINGS),
    )
    # A plan overtakes all that was proposed or being solved.
    state, notices = withdrawn(carry_over(state), heard.id)
    effect = Effect(state.closed().revised(kept={}), text, room=True, since=state.minute, scheduled=shift.planned)
    return effect._replace(warnings=warnings, notices=notices)


def _identified(state: SiteState, plan: Plan, stamp: int) -> Shift:
    """A plan that names no shift corrects the live one that has its tasks, even if its first start has changed."""
    shift = shift_of(state.roster, plan, stamp)
    old = state.roster.by_id.get(shift.id) or (None if plan.shift else same_shift(state, plan, shift))
    if old is None:
        return shift
    if old.end <= shift.start or shift.end <= old.start:
        span = f"{state.roster.at(old.start).isoformat()} to {state.roster.at(old.end).isoformat()}"
        raise EventError.at("shift", f"{shift.id!r} is the id of the live shift from {span}; this one needs another")
    if plan.merge:
        # What was added or moved since must not fall outside a shift whose ends only follow from the plan's tasks.
        start, end = state.roster.at(min(old.start, shift.start)), state.roster.at(max(old.end, shift.end))
        wide = plan.model_copy(update={"start": plan.start or start, "end": plan.end or end})
        shift = replace(shift_of(state.roster, wide, stamp), digest=shift.digest)
    return replace(shift, id=old.id)


def team_faults(
    place: str, team: ShiftTeam, shift: Shift, vehicles: Collection[str], locations: Collection[str] | None
) -> Iterator[Fault]:
    """`locations` is None where there is no travel, and a base has no effect."""
    yield from unknown(f"{place}vehicle", "vehicle", [team.vehicle], vehicles)
    yield from () if locations is None else unknown(f"{place}base", "location", [team.base], locations)
    if any(start < shift.start - MAX_MINUTES or end > shift.end + MAX_MINUTES for start, end in team.hours):
        yield Fault(place=f"{place}hours", cause=f"they lie over {MAX_HORIZON_DAYS} days from the shift")


def _faults(
    state: SiteState, plan: Plan, given: Given, specs: list[Spec], shift: Shift, base: Given | None
) -> Iterator[Fault]:
    roster, vehicles = state.roster.with_shift(shift), [vehicle.id for vehicle in shift.vehicles]
    for name in ("teams", "vehicles", "locations", "tasks"):
        yield from _repeats(name, [entry.id for entry in getattr(plan, name)])
    for index, team in enumerate(given.shift.teams):
        yield from team_faults(f"teams[{index}].", team, shift, vehicles, roster.locations if plan.travel else None)
    others = [
        name
        for name, task in state.tasks.items()
        if task.shift != shift.id or task.run or (base and name not in base.specs)
    ]
    tasks = dict.fromkeys([*(spec.id for spec in specs), *others, *state.departed])
    for index, (task, spec) in enumerate(zip(plan.tasks, specs, strict=True)):
        place = f"tasks[{index}]."
        yield from unknown_resources(place, spec, roster)
        yield from unknown_teams(place, task, roster)
        yield from unknown(f"{place}after", "task", spec.after, tasks)
        yield from unknown(f"{place}needs", "task", spec.needs, tasks)
        yield from self_links(place, spec)
        for number, link in enumerate(spec.links):
            yield from unknown(f"{place}links[{number}].task", "task", [link.task], tasks)
        if spec.wish is not None and not shift.start - MAX_MINUTES <= spec.wish <= shift.end + MAX_MINUTES:
            yield Fault(place=f"{place}start", cause=f"it lies over {MAX_HORIZON_DAYS} days from the shift")
        other = state.tasks.get(spec.id)
        if other and other.shift != shift.id and is_open(state, other) and not (base and spec.id in base.specs):
            cause = f"{spec.id!r} is a task of shift {other.shift}, and not yet done; to update that shift, name it"
            yield Fault(place=f"{place}id", cause=cause)


def _travel_faults(shift: Shift, specs: list[Spec], known: Collection[str]) -> Iterator[Fault]:
    for index, team in enumerate(shift.teams):
        if team.base is not None and team.base not in known:
            yield Fault(place=f"teams[{index}].base", cause=no_times(team.base))
    for index, spec in enumerate(specs):
        yield from off_the_matrix(f"tasks[{index}].", spec, known)


def _repeats(name: str, ids: Sequence[str]) -> Iterator[Fault]:
    first: dict[str, int] = {}
    for index, found in enumerate(ids):
        if first.setdefault(found, index) != index:
            yield Fault(place=f"{name}[{index}].id", cause=f"{found!r} is also the id of {name}[{first[found]}]")


def excess(roster: Roster, tasks: int) -> Iterator[Fault]:
    days = (max(shift.end for shift in roster.shifts) - roster.origin) / 1440
    for place, count, limit, what in (
        ("tasks", tasks, MAX_TASKS, "tasks"),
        ("teams", len(roster.teams), MAX_TEAMS, "teams"),
        ("vehicles", len(roster.vehicles), MAX_VEHICLES, "vehicles"),
        ("locations", len(roster.locations), MAX_LOCATIONS, "locations"),
        ("shift", len(roster.shifts), MAX_SHIFTS, "live shifts"),
        ("end", round(days, 4), MAX_HORIZON_DAYS, "days from the first start to the last end"),
    ):
        if count > limit:
            yield Fault(place=place, cause=f"the site would have {count:g} {what}, and the limit is {limit}")


def _with_teams_in_use(shift: Shift, old: Shift | None, tasks: dict[str, TaskRecord]) -> Shift:
    """A team that a newer plan leaves out stays, with no hours, while a slot, a fact or a pin names it."""
    named = {team for task in tasks.values() for team in task.named_teams} - {team.id for team in shift.teams}
    gone = [
        replace(team, hours=(), vehicle=None, base=None, breaks=())
        for team in (old.teams if old else ())
        if team.id in named
    ]
    return replace(shift, teams=(*shift.teams, *gone))
