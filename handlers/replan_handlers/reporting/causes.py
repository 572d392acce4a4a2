"""What is to blame when a task is put off or dropped."""

from replan_handlers.checking.findings import check_body
from replan_handlers.state.disruptions import Disruption
from replan_handlers.state.ledger import Blame
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import TaskRecord
from replan_handlers.views.changes import names
from replan_schemas.base import ALL, MAX_TEXT
from replan_schemas.proposals import Violation
from replan_schemas.reports import Cause
from replan_schemas.view import DisruptionKind
from replan_solver.rules.violations import Rule

_OUTAGES = {Rule.TEAM_OUTAGE, Rule.CLOSURE, Rule.VEHICLES}


class Blames:
    """Of a state that awaits a decision. A task that is not hit itself gives way to one that is."""

    def __init__(self, state: SiteState) -> None:
        self._state = state
        self.hit: dict[str, Blame] = {}
        for violation in check_body(state)["violations"] if state.review.hit else ():
            for task in (state.tasks[name] for name in violation.tasks):
                if task.run is None and task.id not in self.hit:
                    self.hit[task.id] = self._of_hit(task, violation)

    def of(self, task: TaskRecord, otherwise: Cause) -> Blame:
        if task.id in self.hit:
            return self.hit[task.id]
        team = task.slot and task.slot[0]
        colleagues = (name for name in self.hit if (slot := self._state.tasks[name].slot) and slot[0] == team)
        return self.hit[next(colleagues, next(iter(self.hit)))] if self.hit else (otherwise, "")

    def _of_hit(self, task: TaskRecord, violation: Violation) -> Blame:
        state = self._state
        causes = (task.lapse.cause,) if task.lapse else violation.causes if violation.rule in _OUTAGES else ()
        if found := next((state.disruptions[name] for name in causes if name in state.disruptions), None):
            return _of_disruption(state, found)
        if task.slot is None:
            return Cause.NEW_WORK, ""
        if task.ready is not None and task.ready > task.slot[1]:
            return Cause.DELAY, task.account.delay_reason if task.account else ""
        # A task that could not begin names no other, but shares a cause with the one that held it up.
        others = [state.tasks[name] for name in violation.tasks]
        others += [other for other in state.tasks.values() if task.lapse and task.lapse.cause in other.causes]
        for other in others:
            if other.run and other.run.work > other.duration:
                return Cause.OVERRUN, other.account.overrun_reason if other.account else ""
            if other.run and other.slot and other.run.start > other.slot[1]:
                return Cause.LATE_START, ""
        return Cause.CHANGE, ""


def _of_disruption(state: SiteState, found: Disruption) -> Blame:
    roster = state.roster
    if found.reason or ALL in found.subjects:
        return Cause(found.kind), found.reason
    assets = roster.vehicles if found.kind is DisruptionKind.BREAKDOWN else roster.locations
    subjects = names(roster.teams if found.kind is DisruptionKind.ABSENCE else assets, found.subjects)
    return Cause(found.kind), subjects[:MAX_TEXT]
