"""What has really happened by now, as far as the site can tell.

A task whose start has passed counts as running unless an event says otherwise. A running task whose team or vehicle
fails is interrupted. An event that comes late may overturn what was assumed, but never what was reported.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from datetime import datetime

from replan_handlers.state.disruptions import NO_END, Disruption
from replan_handlers.state.minutes import minute_down, minute_up, stamp_of
from replan_handlers.state.part import replace
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Lapse, Run, TaskRecord
from replan_schemas.base import ALL
from replan_schemas.view import DisruptionKind

_STATES = {
    DisruptionKind.ABSENCE: "is away",
    DisruptionKind.BREAKDOWN: "is out of service",
    DisruptionKind.CLOSURE: "is closed",
}


def as_of(state: SiteState, now: datetime | None) -> SiteState:
    """The state at a wall time that no entry has reached yet."""
    return state if now is None or state.simulated else advance(state, stamp_of(now))


def advance(state: SiteState, now: int) -> SiteState:
    """Moves the clock, which never goes back. The result is the same in one step as in many."""
    before = state.now
    if before is not None and now <= before:
        return state
    if before is None:
        return relive(replace(state, now=now), -NO_END)
    if (minute_down(before), minute_up(before)) == (minute_down(now), minute_up(now)):
        return replace(state, now=now)
    agenda = state.agenda
    if agenda is None:
        agenda = tuple(sorted((task.slot[1], name) for name, task in state.tasks.items() if task.slot))
    passing = agenda[bisect_left(agenda, (minute_up(before),)) : bisect_left(agenda, (minute_up(now),))]
    tasks = [state.tasks[name] for _, name in passing if name in state.tasks]
    return relive(replace(state, now=now, agenda=agenda), minute_down(before) + 1, tasks)


def relive(state: SiteState, since: int, tasks: Iterable[TaskRecord] | None = None) -> SiteState:
    """Goes through the minutes from `since` to now again, and through each start of `tasks` that passed unnoticed."""
    if state.now is None:
        return state
    passed, minute = minute_down(state.now), minute_up(state.now)
    starts = [
        (task.slot[1], 1, task.spec.id)
        for task in (state.tasks.values() if tasks is None else tasks)
        if task.slot is not None
        and task.slot[1] < minute
        and (task.lapse is None if task.run is None else task.run.seen is None and task.run.start >= since)
    ]
    failures = [
        (disruption.start, 0, disruption.id)
        for disruption in state.disruptions.values()
        if since <= disruption.start <= passed and disruption.kind is not DisruptionKind.CLOSURE
    ]
    if not starts and not failures:
        return state
    steps = sorted(starts + failures)
    floor = _Floor(state, minute, steps[0][0], {task for _, _, task in starts})
    for moment, is_start, name in steps:
        floor.move_to(moment)
        if is_start:
            floor.begin(state.tasks[name])
        else:
            floor.fail(state.disruptions[name])
    return state.with_tasks(*floor.changed.values()) if floor.changed else state


class _Floor:
    """The shop floor at one past minute after another."""

    def __init__(self, state: SiteState, noticed: int, first: int, undecided: set[str]) -> None:
        self.state, self.roster, self.noticed, self.moment = state, state.roster, noticed, first
        self.changed: dict[str, TaskRecord] = {}
        self.running: dict[str, Run] = {}
        runs = ((task.run, name) for name, task in state.tasks.items() if task.run and task.run.end > first)
        self.coming = sorted((entry for entry in runs if entry[1] not in undecided), key=lambda entry: -entry[0].start)
        self.disruptions = [found for found in state.disruptions.values() if found.last_end > first]

    def move_to(self, moment: int) -> None:
        self.moment = moment
        while self.coming and self.coming[-1][0].start <= moment:
            run, name = self.coming.pop()
            self.running[name] = run
        self.running = {name: run for name, run in self.running.items() if run.end > moment}

    def begin(self, task: TaskRecord) -> None:
        assert task.slot is not None
        team, start = task.slot
        # Nobody begins what a known outage would cut short. What was already assumed falls only if it could not begin.
        obstacle = self._obstacle(task, team, start + 1 if task.run else start + task.spec.duration)
        if obstacle:
            text = f"could not begin at {self.roster.label(start)}: {obstacle[0]}"
            self.changed[task.id] = task.lapsed(Lapse(self.noticed, text, obstacle[1]))
        else:
            run = self.running[task.id] = task.run or Run(team, start, start + task.spec.duration)
            if task.run is None:
                self.changed[task.id] = replace(task, run=run)

    def fail(self, disruption: Disruption) -> None:
        absence = disruption.kind is DisruptionKind.ABSENCE
        known = self.roster.teams if absence else self.roster.vehicles
        for subject in disruption.subjects_in(self.roster):
            if subject not in known or disruption.end_for(subject) <= self.moment:
                continue
            exposed = [(self._task(name), run) for name, run in self.running.items() if self._yields(name, disruption)]
            if absence:
                stopped = [task for task, run in exposed if run.team == subject]
            else:
                stopped = [task for task, run in exposed if subject in self._vehicles(task, run.team)]
                stopped = stopped or self._left_without(subject, exposed)
            for task in stopped:
                text = f"was interrupted at {self.roster.label(self.moment)}: {self._words(disruption, subject)}"
                self.changed[task.id] = task.lapsed(Lapse(self.noticed, text, disruption.id, self.moment))
                del self.running[task.id]

    def _yields(self, name: str, disruption: Disruption) -> bool:
        """A report that the task ran on, or finished, outweighs the disruption."""
        run = self.running[name]
        if run.finished or run.seen is None:
            return not run.finished
        reported = max(self._task(name).stamps.get(report, 0) for report in ("started", "running_late"))
        return (run.seen, reported) <= (self.moment, disruption.stamp)

    def _left_without(self, vehicle: str, exposed: list[tuple[TaskRecord, Run]]) -> list[TaskRecord]:
        """Nobody says which vehicle of a kind a task holds. If too few are left, the least loss is assumed."""
        kind = self.roster.vehicles[vehicle].kind
        users = [(task, run) for task, run in exposed if kind in task.spec.vehicle_kinds]
        if not users or vehicle not in self.roster.pools[kind] or self._free(kind) >= 0:
            return []
        return [min(users, key=lambda user: (user[0].spec.priority, -user[1].start, user[0].id))[0]]

    def _obstacle(self, task: TaskRecord, team: str, end: int) -> tuple[str, str] | None:
        """Why the task cannot begin at this moment, and the id of the cause."""
        spec, last_cause = task.spec, task.causes[-1] if task.causes else ""
        if task.run is None:
            if any(limit is not None and limit > self.moment for limit in (spec.earliest, task.ready)):
                return "it was not ready", last_cause
            if task.lacks:
                return f"it needs {task.lacks[0]}, which is cancelled", last_cause
            if task.pinned_team not in (None, team) or task.pinned_start not in (None, self.moment):
                return "it is pinned elsewhere", last_cause
        needed: dict[DisruptionKind, Iterable[str]] = {
            DisruptionKind.ABSENCE: (team,),
            DisruptionKind.BREAKDOWN: self._vehicles(task, team),
            DisruptionKind.CLOSURE: (ALL, *spec.locations),
        }
        for disruption in self.disruptions:
            for subject in needed[disruption.kind] if disruption.start < end else ():
                if disruption.concerns(subject) and disruption.end_for(subject) > max(self.moment, disruption.start):
                    return self._words(disruption, subject), disruption.id
        return self._in_use(task, team) or self._unfinished(task)

    def _in_use(self, task: TaskRecord, team: str) -> tuple[str, str] | None:
        for name, run in self.running.items():
            other = self._task(name)
            shared = [vehicle for vehicle in task.spec.vehicles if vehicle in other.spec.vehicles]
            if run.team == team or shared:
                busy = self.roster.teams[team].name if run.team == team else self._vehicle_name(shared[0])
                return f"{busy} was busy with {other.name}", other.causes[-1] if other.causes else ""
        for kind, count in self._demand(task).items():
            if self._free(kind) < count:
                causes = [
                    found.id for vehicle in self.roster.pools.get(kind, ()) for found in self._breakdowns(vehicle)
                ]
                return f"no vehicle of kind {kind} was free", causes[0] if causes else ""
        return None

    def _unfinished(self, task: TaskRecord) -> tuple[str, str] | None:
        for name in (*task.spec.needs, *task.spec.after):
            if name not in self.state.tasks:
                continue
            first = self._task(name)
            began = first.run is not None and first.run.start <= self.moment
            comes_first = name in task.spec.needs or began or (first.slot is not None and first.slot[1] <= self.moment)
            if comes_first and not (first.run and first.run.end <= self.moment):
                return f"{first.name} had not ended", first.causes[-1] if first.causes else ""
        return None

    def _free(self, kind: str) -> int:
        working = sum(not self._breakdowns(vehicle) for vehicle in self.roster.pools.get(kind, ()))
        return working - sum(self._demand(self._task(name)).get(kind, 0) for name in self.running)

    def _breakdowns(self, vehicle: str) -> list[Disruption]:
        return [
            found
            for found in self.disruptions
            if found.kind is DisruptionKind.BREAKDOWN
            and found.concerns(vehicle)
            and found.start <= self.moment < found.end_for(vehicle)
        ]

    def _demand(self, task: TaskRecord) -> dict[str, int]:
        if not task.spec.vehicles and not task.spec.vehicle_kinds:
            return {}
        named = (self.roster.vehicles[name] for name in task.spec.vehicles if name in self.roster.vehicles)
        pooled = [vehicle.kind for vehicle in named if vehicle.id in self.roster.pools[vehicle.kind]]
        return Counter([*task.spec.vehicle_kinds, *pooled])

    def _vehicles(self, task: TaskRecord, team: str) -> tuple[str, ...]:
        own = self.roster.teams[team].vehicle
        return task.spec.vehicles if own is None else (*task.spec.vehicles, own)

    def _vehicle_name(self, vehicle: str) -> str:
        return self.roster.vehicles[vehicle].name if vehicle in self.roster.vehicles else vehicle

    def _task(self, name: str) -> TaskRecord:
        return self.changed.get(name) or self.state.tasks[name]

    def _words(self, disruption: Disruption, subject: str) -> str:
        match disruption.kind:
            case DisruptionKind.ABSENCE:
                name = self.roster.teams[subject].name
            case DisruptionKind.BREAKDOWN:
                name = self._vehicle_name(subject)
            case DisruptionKind.CLOSURE:
                name = self.roster.locations[subject].name if subject in self.roster.locations else "the site"
        later = f" from {self.roster.label(disruption.start)}" if disruption.start > self.moment else ""
        return f"{name} {_STATES[disruption.kind]}{later}" + (f" ({disruption.reason})" if disruption.reason else "")
