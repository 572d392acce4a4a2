"""Puts a plan and a live shift together. A merge applies what differs from the previous plan to the shift as it is."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from typing import TypeVar

from replan_handlers.effect import Heard
from replan_handlers.state.archive import Given, previous_plan
from replan_handlers.state.part import replace
from replan_handlers.state.roster import Asset, Shift, ShiftTeam
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Place, Spec, TaskRecord, place_of, starting_at, teams_of

_Entry = TypeVar("_Entry", Spec, ShiftTeam, Asset)
_WHOLE_SHIFT = ((0, 0),)
"""Stands for hours that follow the shift's, while two are compared."""


def baseline(state: SiteState, given: Given) -> Given:
    """The previous plan of a live shift. Where an earlier release took that plan, as much as the state tells of it."""
    if previous := previous_plan(state, given.shift.id):
        return previous
    shift, specs, slots = state.roster.by_id[given.shift.id], {}, {}
    for name, spec in given.specs.items():
        task = state.tasks.get(name)
        if task and task.shift == shift.id:
            updated = [field for field in differing(spec, task.spec) if field in task.stamps]
            specs[name] = replace(task.spec, **{field: getattr(spec, field) for field in updated})
            if (slot := given.slots.get(name)) and task.spec.wish is not None:
                slots[name] = starting_at(slot, task.spec.wish)
        elif name in state.cancelled:
            specs[name] = spec
    reserves = {team.id: team.reserve for team in given.shift.teams}
    teams = tuple(replace(team, reserve=reserves.get(team.id)) for team in shift.teams)
    return Given(replace(shift, teams=teams), specs, slots)


def order_book(state: SiteState, given: Given, base: Given | None, heard: Heard) -> dict[str, TaskRecord]:
    """The site's tasks once a plan is taken. `base` is the previous plan, if the new one is to be merged.

    Even without, what has begun, was carried over, or is newer than the plan stays.
    """
    shift = given.shift.id

    def stays(task: TaskRecord) -> bool:
        added = base is not None and task.id not in base.specs
        return bool(task.shift != shift or task.run or task.carried_from or heard.before(task.stamp) or added)

    taken = {name for name in given.specs if not _stays_away(state, name, shift, base, heard)}
    tasks = {name: task for name, task in state.tasks.items() if name not in taken and stays(task)}
    tasks |= {name: _record(state, name, given, base, heard) for name in given.specs if name in taken}
    gone = {name for name in (*given.specs, *state.tasks) if name not in tasks and name not in state.departed}
    for name, task in tasks.items():
        needs = (first for first in task.spec.needs if first in gone or first in task.lacks)
        lacks = tuple(first for first in needs if first not in tasks)
        tasks[name] = task if lacks == task.lacks else replace(task, lacks=lacks)
    return tasks


def unheeded(state: SiteState, given: Given, base: Given | None) -> Iterator[str]:
    """Warnings for what a merged plan asks of tasks that are cancelled."""
    for name, spec in given.specs.items():
        if base and name not in state.tasks and spec != base.specs.get(name):
            yield f"{spec.name or name} is cancelled, and stays so though the plan changes it; task.added revives it."


def _stays_away(state: SiteState, name: str, shift: str, base: Given | None, heard: Heard) -> bool:
    if base is None:
        return heard.before(state.cancelled.get(name))
    task = state.tasks.get(name)
    return name in state.cancelled or (name in base.specs and (task is None or task.shift != shift))


def _record(state: SiteState, name: str, given: Given, base: Given | None, heard: Heard) -> TaskRecord:
    spec, slot, old, stamp = given.specs[name], given.slots.get(name), state.tasks.get(name), given.shift.stamp
    record = (
        old if old and old.shift == given.shift.id else TaskRecord(spec, given.shift.id, new=True, causes=(heard.id,))
    )
    if base and record is old:
        slot = merged_slot(record.slot, base.slots.get(name), slot)
        spec = merged(record.spec, base.specs[name], spec) if name in base.specs else spec
        stamp = record.stamp if spec == record.spec else stamp
    if newer := [field for field in Spec.__dataclass_fields__ if heard.before(record.stamps.get(field))]:
        spec = replace(spec, **{field: getattr(record.spec, field) for field in newer})
    if given.slots and record.run is None and slot != record.slot:
        record = replace(record, slot=slot, new=slot is None, lapse=None, decided=state.revision + 1)
        record = replace(record, causes=() if slot else (heard.id,))
    return replace(record.with_spec(spec), stamp=stamp)


def differing(old: _Entry, new: _Entry) -> list[str]:
    return [] if old == new else [f.name for f in fields(old) if getattr(old, f.name) != getattr(new, f.name)]


def merged(present: _Entry, previous: _Entry, new: _Entry) -> _Entry:
    changes = {field: getattr(new, field) for field in differing(previous, new)}
    return replace(present, **changes) if changes else present


def merged_slot(present: Place | None, previous: Place | None, new: Place | None) -> Place | None:
    """A corrected start keeps the team to which a repair gave the task, and a corrected team its start."""
    if new == previous:
        return present
    if not (present and previous and new):
        return new
    team, *others = teams_of(present if teams_of(new) == teams_of(previous) else new)
    return place_of((team, *others), (present if new[1] == previous[1] else new)[1])


def merged_shift(present: Shift, previous: Shift, new: Shift) -> Shift:
    span = ((new.start, new.end),)
    vehicles = _merged_list(present.vehicles, previous.vehicles, new.vehicles)
    teams = [
        replace(
            team,
            hours=span if team.hours == _WHOLE_SHIFT else team.hours,
            vehicle=team.vehicle if any(team.vehicle == vehicle.id for vehicle in vehicles) else None,
        )
        for team in _merged_list(*(comparable_teams(shift) for shift in (present, previous, new)))
    ]
    return replace(
        new, teams=tuple(teams), vehicles=vehicles, stamps=present.stamps, travels=new.travels or present.travels
    )


def with_newer_entries(present: Shift, new: Shift, is_newer: Callable[[int], bool]) -> Shift:
    """A plan that comes late leaves the teams and vehicles as newer events have made them."""
    stamps = {key: stamp for key, stamp in present.stamps.items() if is_newer(stamp)}
    if not stamps:
        return new
    newer = {key.partition(" ")[2] for key in stamps}
    teams = {team.id: team for team in new.teams} | {team.id: team for team in present.teams if team.id in newer}
    newer |= {team.vehicle for team in teams.values() if team.vehicle and team.id in newer}
    vehicles = {v.id: v for v in present.vehicles if v.id in newer} | {v.id: v for v in new.vehicles}
    return replace(new, teams=tuple(teams.values()), vehicles=tuple(vehicles.values()), stamps=stamps)


def comparable_teams(shift: Shift) -> list[ShiftTeam]:
    span = ((shift.start, shift.end),)
    return [replace(team, hours=_WHOLE_SHIFT) if team.hours == span else team for team in shift.teams]


def _merged_list(present: Sequence[_Entry], previous: Sequence[_Entry], new: Sequence[_Entry]) -> tuple[_Entry, ...]:
    now: dict[str, _Entry] = {entry.id: entry for entry in present}
    was: dict[str, _Entry] = {entry.id: entry for entry in previous}
    result: dict[str, _Entry] = {}
    for entry in new:
        result[entry.id] = merged(now[entry.id], was[entry.id], entry) if entry.id in now and entry.id in was else entry
    for entry in present:
        if entry.id not in was:
            result.setdefault(entry.id, entry)
    return tuple(result.values())
