"""The checker's verdict on a schedule, by ids and in the words that the site's own knowledge allows."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from operator import attrgetter
from typing import Any

from replan_handlers.checking.forecast import forecast, late_warnings
from replan_handlers.checking.recheck import recheck
from replan_handlers.explaining.words import counted, listed
from replan_handlers.state.minutes import minute_down
from replan_handlers.state.problem import problem_of
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import TaskRecord
from replan_schemas.outputs import Deferred
from replan_schemas.proposals import Violation
from replan_solver.model.problem import Problem, Schedule, same_place
from replan_solver.model.spans import Span
from replan_solver.rules import violations as rules
from replan_solver.rules.breaks import described, lapsed
from replan_solver.rules.calendar import team_outages
from replan_solver.rules.check import check
from replan_solver.rules.fallback import with_facts
from replan_solver.rules.violations import Rule

MAX_VIOLATIONS = 100


def broken(
    state: SiteState,
    problem: Problem,
    schedule: Schedule,
    called_in: Collection[int] = (),
    overdue: Collection[int] = (),
) -> list[Violation]:
    """Empty exactly where the checker finds nothing. A task that stays in a slot that is gone gets one entry."""
    return _worded(state, problem, schedule, lambda slots: check(problem, slots, called_in, overdue), decided=True)


def _worded(
    state: SiteState,
    problem: Problem,
    schedule: Schedule,
    checker: Callable[[Schedule], list[rules.Violation]],
    *,
    decided: bool = False,
) -> list[Violation]:
    """Until it is `decided`, an interrupted task is hit even if its slot is still ahead."""
    slots, found = list(schedule), []
    if stuck := [task for task in state.tasks.values() if task.lapse or task.lacks]:
        index = {task.id: number for number, task in enumerate(problem.tasks)}
        for task in stuck:
            if task.id not in index or task.run or (slot := slots[index[task.id]]) is None:
                continue
            if task.lacks or (
                same_place(slot, problem.accepted[index[task.id]]) and (task.lost_its_slot or not decided)
            ):
                slots[index[task.id]] = None
                found.append(_cannot_stay(task))
    for violation in checker(tuple(slots)):
        tasks = [problem.tasks[task] for task in violation.tasks]
        causes = dict.fromkeys([*violation.causes, *(cause for task in tasks for cause in task.causes)])
        text = violation.text
        if violation.rule is Rule.NEEDS:
            text = text.removesuffix("is dropped.") + "has no slot."
        found.append(Violation(rule=violation.rule.value, tasks=[t.id for t in tasks], text=text, causes=list(causes)))
    return found


def check_body(state: SiteState) -> dict[str, Any]:
    """The fields of a check of the accepted schedule."""
    problem = problem_of(state)
    violations = _worded(state, problem, with_facts(problem, problem.accepted), partial(recheck, state, problem))
    for task in filter(attrgetter("new"), state.tasks.values()):
        if not state.awaits_plan(task):
            text = f"{task.name} has no slot yet."
            unplaced = Violation(rule="unplaced", tasks=(task.id,), text=text, causes=task.causes)
            violations.append(_cannot_stay(task) if task.lapse else unplaced)
    # Others may have moved into the slot of a task that is left open. That is no fault of theirs.
    waiting = set(state.review.deferral.tasks if state.review.deferral else ())
    blamed = (
        found.tasks if waiting.isdisjoint(found.tasks) else [n for n in found.tasks if n in waiting]
        for found in violations
    )
    named = dict.fromkeys(name for names in blamed for name in names)
    hit = [task for name in named if (task := state.tasks[name]).run is None]
    return {
        "feasible": not violations,
        "text": _summary(state, hit),
        "hit": tuple(task.id for task in hit),
        "interrupted": tuple(task.id for task in hit if task.lapse and task.lapse.stop is not None),
        "likely_late": late_warnings(state, forecast(state, [task.id for task in hit])),
        "violations": violations[:MAX_VIOLATIONS],
        "warnings": [*_threats(state, problem), *_lost_breaks(state, problem)][:MAX_VIOLATIONS],
        "deferred": _deferred(state, hit),
    }


def _deferred(state: SiteState, hit: list[TaskRecord]) -> Deferred | None:
    deferral, at, label = state.review.deferral, state.roster.at, state.roster.label
    if deferral is None or not (tasks := [task for task in hit if task.id in deferral.tasks]):
        return None
    text = f"{listed([task.name for task in tasks])} can wait for a decision until {label(deferral.decide_by)}. "
    text += f"A proposal comes by {label(deferral.ask_at)}."
    return Deferred(
        tasks=[task.id for task in tasks], decide_by=at(deferral.decide_by), ask_at=at(deferral.ask_at), text=text
    )


def _cannot_stay(task: TaskRecord) -> Violation:
    if task.lacks or task.lapse is None:
        rule, text = Rule.NEEDS.value, f"{task.name} needs {listed(task.lacks)}, which is cancelled."
    else:
        rule, text = "missed" if task.lapse.stop is None else "interrupted", f"{task.name} {task.lapse.text}."
    return Violation(rule=rule, tasks=(task.id,), text=text, causes=task.causes)


def _summary(state: SiteState, hit: list[TaskRecord]) -> str:
    if hit:
        verb = "is" if len(hit) == 1 else "are"
        return f"{counted(len(hit), 'task').capitalize()} {verb} hit: {listed([task.name for task in hit])}."
    if unplanned := [shift.id for shift in state.roster.shifts if not shift.planned]:
        return f"Nothing is hit. There is no schedule yet for shift {listed(unplanned)}."
    return "The schedule still holds." if state.roster.shifts else "There is no live shift."


def _lost_breaks(state: SiteState, problem: Problem) -> Iterator[Violation]:
    """No repair can bring them back, so they break no rule. A team that is away all that time has lost nothing."""
    for index, given in lapsed(problem) if state.roster.has_breaks else ():
        team, window = problem.teams[index], given.window
        absences = [outage for outage in team.outages if outage.span.overlaps(window)]
        if not team.reserve and not any(outage.span.covers(window) for outage in absences):
            facts = (task for task in problem.tasks if task.fact and index in task.fact.teams)
            tasks = [task.id for task in facts if task.fact and task.during(task.fact).overlaps(window)]
            text = f"{team.name} has no room for its {described(problem, given)}, whatever is moved."
            yield Violation(rule=Rule.BREAK.value, tasks=tasks, text=text, causes=rules.causes_of(absences))


def _threats(state: SiteState, problem: Problem) -> Iterator[Violation]:
    """Running tasks are facts and break no rule, but a planner must know what they run into."""
    now = minute_down(state.now or 0) - state.roster.origin
    label, passed = problem.timeline.label, now + state.roster.origin
    if all(found.end <= passed for found in state.disruptions.values()):
        return
    for task in [task for task in problem.tasks if task.fact and task.fact.start + task.duration > now]:
        assert task.fact is not None
        ahead = Span(now, task.fact.start + task.duration)
        failures = [outage for team in task.fact.teams for outage in team_outages(problem, team)]
        for vehicle in task.vehicles:
            failures += problem.vehicles[vehicle].outages
        for outage in dict.fromkeys(failures) if failures else ():
            if outage.span.start > now and outage.span.overlaps(ahead):
                text = f"{task.name} is running, and will be interrupted at {label(outage.span.start)}."
                yield Violation(rule="interrupted", tasks=(task.id,), text=text, causes=(outage.cause,))
        for location in map(problem.locations.__getitem__, task.locations):
            for closure in location.closures:
                if closure.span.overlaps(ahead):
                    text = (
                        f"{task.name} is running at {location.name}, which is closed from {label(closure.span.start)}."
                    )
                    yield Violation(rule=Rule.CLOSURE.value, tasks=(task.id,), text=text, causes=(closure.cause,))
