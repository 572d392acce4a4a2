"""Writes what the rules say of each past start and failure into the tasks' records, in a planner's words."""

from collections.abc import Iterator

from replan_handlers.explaining.words import minutes
from replan_handlers.past.runs import run_from
from replan_handlers.state.disruptions import Disruption
from replan_handlers.state.minutes import MINUTE
from replan_handlers.state.part import replace
from replan_handlers.state.problem import place_in, problem_of
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Lapse, Run, TaskRecord
from replan_schemas.view import DisruptionKind
from replan_solver.model.problem import Slot
from replan_solver.rules.floor import Floor, Obstacle
from replan_solver.rules.links import demand_of
from replan_solver.rules.violations import Rule

_STATES = {Rule.TEAM_OUTAGE: "is away", Rule.VEHICLES: "is out of service", Rule.CLOSURE: "is closed"}

_Why = tuple[str, str]
"""Words, and the id of the cause."""


class History:
    def __init__(self, state: SiteState, noticed: int, first: int, undecided: list[str]) -> None:
        self.state, self.roster, self.noticed = state, state.roster, noticed
        self.problem, self.records = problem_of(state), list(state.tasks.values())
        self.index = dict(zip(state.tasks, range(len(self.records)), strict=True))
        cut_short = [i for i, task in enumerate(self.records) if task.lapse and task.lapse.stop is not None]
        self.floor = Floor(self.problem, first - self.roster.origin, {self.index[n] for n in undecided}, cut_short)
        self.changed: dict[str, TaskRecord] = {}

    def begin(self, moment: int, names: list[str]) -> None:
        """A task that a timed link then holds back leaves its team and vehicles to the others, so they try again."""
        self.floor.move_to(moment - self.roster.origin)
        slots = {task: slot for name in names if (slot := self.problem.accepted[task := self.index[name]])}
        runs = {task: self._run(task, slot) for task, slot in slots.items() if self.records[task].run is None}
        for task, run in runs.items():
            slots[task] = slots[task]._replace(pause=run.end - run.start - self.problem.tasks[task].duration)
        held_back: dict[int, _Why] = {}
        while True:
            barred = {}
            for task, slot in slots.items():
                if why := held_back.get(task) or next(self._obstacles(task, slot, moment), None):
                    barred[task] = why
                else:
                    self.floor.begin(task, slot)
            begun = [task for task in slots if task not in barred]
            linked = {t: self._told(o) for t in begun if (o := next(self.floor.timed_links(t, slots[t]), None))}
            if not linked:
                break
            held_back |= linked
            for task in begun:
                self.floor.take_back(task)
        for task in slots:
            record = self.records[task]
            if why := barred.get(task):
                text = f"could not begin at {self.roster.label(moment)}: {why[0]}"
                self._note(task, record.lapsed(Lapse(self.noticed, text, why[1])))
            elif record.run is None:
                self._note(task, replace(record, run=runs[task], lapse=None))

    def fail(self, moment: int, names: list[str]) -> None:
        self.floor.move_to(moment - self.roster.origin)
        for disruption in (self.state.disruptions[name] for name in names):
            absence = disruption.kind is DisruptionKind.ABSENCE
            known = self.roster.teams if absence else self.roster.vehicles
            for subject in disruption.subjects_in(self.roster):
                if subject not in known or disruption.end_for(subject) <= moment:
                    continue
                words = f"{known[subject].name} {_STATES[Rule.TEAM_OUTAGE if absence else Rule.VEHICLES]}"
                words += f" ({disruption.reason})" if disruption.reason else ""
                lapse = Lapse(
                    self.noticed, f"was interrupted at {self.roster.label(moment)}: {words}", disruption.id, moment
                )
                for task in self._stopped(disruption, subject, moment):
                    self._note(task, self.records[task].lapsed(lapse))
                    self.floor.take_back(task)
                    self.floor.cut_short.add(task)

    def _run(self, task: int, slot: Slot) -> Run:
        """Its pauses depend on what is known by its start, however far the clock has gone since."""
        state, record, place = self.state, self.records[task], place_in(self.state, self.problem, slot)
        if record.spec.resumable:
            state = replace(state.with_tasks(*self.changed.values()), now=place[1] * MINUTE)
        return run_from(state, record, place)

    def _note(self, task: int, record: TaskRecord) -> None:
        self.records[task] = self.changed[record.id] = record

    def _stopped(self, disruption: Disruption, subject: str, moment: int) -> list[int]:
        running = self.floor.running.items()
        exposed = {task: slot for task, slot in running if _yields(self.records[task], disruption, moment)}
        if disruption.kind is DisruptionKind.ABSENCE:
            return [task for task, slot in exposed.items() if self.roster.team_index[subject] in slot.teams]
        vehicle, kind = self.roster.vehicle_index[subject], self.roster.vehicles[subject].kind
        if holders := [task for task, slot in exposed.items() if vehicle in self.floor.vehicles(task, slot)]:
            return holders
        # Nobody says which vehicle of a kind a task holds. If too few are left, the least loss is assumed.
        tasks = self.problem.tasks
        users = [task for task in exposed if kind in tasks[task].kinds]
        if not users or subject not in self.roster.pools[kind] or self.floor.free(kind) >= 0:
            return []
        return [min(users, key=lambda task: (tasks[task].priority, -exposed[task].start, tasks[task].id))]

    def _obstacles(self, task: int, slot: Slot, moment: int) -> Iterator[_Why]:
        record = self.records[task]
        if record.run is None:
            if any(limit is not None and limit > moment for limit in (record.spec.earliest, record.ready)):
                yield "it was not ready", _last_cause(record)
            if record.lacks:
                yield f"it needs {record.lacks[0]}, which is cancelled", _last_cause(record)
            team = self.problem.teams[slot.team].id
            if record.pinned_team not in (None, team) or record.pinned_start not in (None, moment):
                yield "it is pinned elsewhere", _last_cause(record)
        if outages := {found.outage.cause: found for found in self.floor.outages(task, slot) if found.outage}:
            yield next(self._out(outages[name], slot) for name in self.state.disruptions if name in outages)
        for found in self.floor.clashes(task, slot):
            # Travel times that came later say nothing of a start that was assumed by then.
            if not (record.run and found.leg and self.state.travel.stamp(*self._way(found)) > moment * MINUTE):
                yield self._told(found)

    def _out(self, found: Obstacle, slot: Slot) -> _Why:
        assert found.outage is not None
        span, cause, reason = found.outage.span, found.outage.cause, found.outage.reason
        later = f" from {self.problem.timeline.label(span.start)}" if span.start > slot.start else ""
        return f"{found.subject} {_STATES[found.rule]}{later}" + (f" ({reason})" if reason else ""), cause

    def _told(self, found: Obstacle) -> _Why:
        other = None if found.task is None else self.records[found.task]
        cause = _last_cause(other) if other else found.outage.cause if found.outage else ""
        if leg := found.leg:
            source, target = (self.roster.locations[place].name for place in self._way(found))
            way = f"the way from {source} to {target}, which takes {minutes(leg.minutes)}"
            return f"{found.subject} was still on {way}", cause
        if found.rule is Rule.TEAMS_NEEDED:
            return f"it needs {found.subject} teams", cause
        if other is None:
            return f"no vehicle of kind {found.subject} was free", cause
        if link := found.link:
            first, second = self.records[link.first].name, self.records[link.second].name
            words = f"{second} must {demand_of(link)} {first}" + ", on another team" * link.other_team
            return words + ("" if found.task in self.floor.begun else f", and {other.name} had not begun"), cause
        if found.rule is Rule.AFTER:
            return f"{other.name} had not ended", cause
        return f"{found.subject} was busy with {other.name}", cause

    def _way(self, found: Obstacle) -> tuple[str, str]:
        assert found.leg is not None
        locations = self.problem.locations
        return locations[found.leg.source.ends or 0].id, locations[found.leg.to.begins or 0].id


def _last_cause(task: TaskRecord) -> str:
    return task.causes[-1] if task.causes else ""


def _yields(task: TaskRecord, disruption: Disruption, moment: int) -> bool:
    """A report that the task ran on, or finished, outweighs the disruption."""
    assert task.run is not None
    if task.run.finished or task.run.seen is None:
        return not task.run.finished
    reported = max(task.stamps.get(report, 0) for report in ("started", "running_late"))
    return (task.run.seen, reported) <= (moment, disruption.stamp)
