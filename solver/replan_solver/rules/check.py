"""Checks a schedule against every rule, with no solver and without the solvers' reduced form of the problem."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import StrEnum

from replan_solver.problem import Outage, Problem, Schedule, Slot, Task
from replan_solver.rules.relations import live_links, merged_groups, owners, pools, profile, settled_team, team_outages
from replan_solver.spans import FOREVER, Span, merge

_FEW_OUTAGES = 3


class Rule(StrEnum):
    COMPATIBLE_TEAM = "compatible_team"
    WINDOW = "window"
    WORKING_HOURS = "working_hours"
    TEAM_OUTAGE = "team_outage"
    ONE_TASK_AT_A_TIME = "one_task_at_a_time"
    SAME_TEAM = "same_team"
    AFTER = "after"
    NEEDS = "needs"
    CLOSURE = "closure"
    VEHICLES = "vehicles"
    RESERVE = "reserve"
    PAST = "past"
    PIN = "pin"


@dataclass(frozen=True, slots=True)
class Violation:
    rule: Rule
    tasks: tuple[int, ...]
    text: str
    causes: tuple[str, ...] = ()
    """The ids of the disruptions whose outages take part."""


def check(problem: Problem, schedule: Schedule, called_in: Collection[int] = ()) -> list[Violation]:
    """All that is wrong with `schedule`. Dropping a task is not wrong. `called_in` names usable reserve teams."""
    checker = _Checker(problem, schedule)
    return [
        *checker.team_is_able(),
        *checker.start_is_in_the_window(),
        *checker.team_is_at_work(),
        *checker.team_does_one_task_at_a_time(),
        *checker.group_shares_a_team(),
        *checker.links_hold(),
        *checker.locations_are_open(),
        *checker.vehicles_suffice(),
        *checker.reserve_is_called_in(called_in),
        *checker.past_is_fixed(),
        *checker.pins_hold(),
    ]


class _Outages:
    """A long horizon has many, and most tasks meet none."""

    def __init__(self, outages: tuple[Outage, ...]) -> None:
        self._outages = outages
        self._covered = merge(outage.span for outage in outages) if len(outages) > _FEW_OUTAGES else None

    def during(self, span: Span) -> list[Outage]:
        if self._covered is not None:
            begun = bisect_left(self._covered, (span.end,))
            if not (begun and self._covered[begun - 1].overlaps(span)):
                return []
        return [outage for outage in self._outages if outage.span.overlaps(span)]


class _Checker:
    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.problem = problem
        self.schedule = schedule
        self.time = problem.timeline.label
        pairs = enumerate(zip(problem.tasks, schedule, strict=True))
        self.done: list[tuple[int, Task, Slot]] = [(index, task, slot) for index, (task, slot) in pairs if slot]
        self.ahead = [(index, task, slot) for index, task, slot in self.done if task.fact is None]

    def team_is_able(self) -> Iterator[Violation]:
        owned = owners(self.problem)
        for index, task, slot in self.ahead:
            if slot.team not in task.teams:
                yield Violation(Rule.COMPATIBLE_TEAM, (index,), f"{self._team(slot.team)} may not do {task.name}.")
            for vehicle in task.vehicles:
                if vehicle in owned and slot.team not in owned[vehicle]:
                    text = f"{task.name} needs {self.problem.vehicles[vehicle].name}, which belongs to another team."
                    yield Violation(Rule.COMPATIBLE_TEAM, (index,), text)

    def start_is_in_the_window(self) -> Iterator[Violation]:
        for index, task, slot in self.ahead:
            if not task.earliest <= slot.start <= task.latest:
                side, limit = ("before", task.earliest) if slot.start < task.earliest else ("after", task.latest)
                text = f"{task.name} starts at {self.time(slot.start)}, but may not start {side} {self.time(limit)}."
                yield Violation(Rule.WINDOW, (index,), text)

    def team_is_at_work(self) -> Iterator[Violation]:
        busy = {slot.team for _, _, slot in self.ahead}
        hours = {team: merge(self.problem.teams[team].hours) for team in busy}
        outages = {team: _Outages(team_outages(self.problem, team)) for team in busy}
        for index, task, slot in self.ahead:
            span, team, shifts = task.span(slot.start), self.problem.teams[slot.team], hours[slot.team]
            begun = bisect_left(shifts, (span.start + 1,))
            if not (begun and shifts[begun - 1].covers(span)):
                text = f"{self._run(task, slot)} lies outside the working hours of {team.name}."
                yield Violation(Rule.WORKING_HOURS, (index,), text)
            for outage in outages[slot.team].during(span):
                state = "is away" if outage in team.outages else "is without its vehicle"
                text = f"{self._run(task, slot)} needs {team.name}, which {state} {self._during(outage)}."
                yield Violation(Rule.TEAM_OUTAGE, (index,), text, _causes([outage]))

    def team_does_one_task_at_a_time(self) -> Iterator[Violation]:
        running: dict[int, list[tuple[int, Task, Slot]]] = defaultdict(list)
        for index, task, slot in sorted(self.done, key=lambda entry: entry[2].start):
            still = [entry for entry in running[slot.team] if entry[2].start + entry[1].duration > slot.start]
            # One report for each task keeps the answer linear in size, however many run at once.
            for other_index, other, other_slot in still:
                if task.fact is None or other.fact is None:
                    runs = f"{self._run(other, other_slot)} and {self._run(task, slot)}"
                    text = f"{self._team(slot.team)} cannot do both {runs}."
                    yield Violation(Rule.ONE_TASK_AT_A_TIME, (other_index, index), text)
                    if task.fact is None:
                        break
            running[slot.team] = [*still, (index, task, slot)]

    def group_shares_a_team(self) -> Iterator[Violation]:
        for group in merged_groups(self.problem):
            done = {i: slot.team for i in group if (slot := self.schedule[i]) and self.problem.tasks[i].fact is None}
            teams = {*done.values(), settled_team(self.problem, group)} - {None}
            if len(teams) > 1:
                members = tuple(i for i in group if self.schedule[i])
                names = ", ".join(self.problem.tasks[i].name for i in members)
                yield Violation(Rule.SAME_TEAM, members, f"One team must do all of {names}.")

    def links_hold(self) -> Iterator[Violation]:
        for link in live_links(self.problem):
            first, second = self.problem.tasks[link.first], self.problem.tasks[link.second]
            before, after = self.schedule[link.first], self.schedule[link.second]
            if after and not before and link.needs:
                yield Violation(Rule.NEEDS, (link.second,), f"{second.name} needs {first.name}, which is dropped.")
            elif after and before and before.start + first.duration > after.start:
                text = f"{self._run(second, after)} must wait for the end of {self._run(first, before)}."
                yield Violation(Rule.AFTER, (link.first, link.second), text)

    def locations_are_open(self) -> Iterator[Violation]:
        locations = self.problem.locations
        closed = {place: _Outages(location.closures) for place, location in enumerate(locations) if location.closures}
        for index, task, slot in self.ahead if closed else ():
            for place in filter(closed.__contains__, task.locations):
                for closure in closed[place].during(task.span(slot.start)):
                    where = f"{locations[place].name}, which is closed {self._during(closure)}"
                    yield Violation(
                        Rule.CLOSURE, (index,), f"{self._run(task, slot)} is at {where}.", _causes([closure])
                    )

    def vehicles_suffice(self) -> Iterator[Violation]:
        for pool in pools(self.problem):
            spans = {i: self.problem.tasks[i].span(slot.start) for i in pool.demand if (slot := self.schedule[i])}
            if sum(pool.demand[i] for i in spans) + max((count for _, count in pool.taken), default=0) <= pool.size:
                continue
            reported, waiting = set(), sorted(spans, key=spans.__getitem__, reverse=True)
            running: list[int] = []
            for span, count in profile([*pool.taken, *((spans[i], pool.demand[i]) for i in spans)]):
                if count <= pool.size:
                    continue
                while waiting and spans[waiting[-1]].start < span.end:
                    running.append(waiting.pop())
                running = sorted(i for i in running if spans[i].end > span.start)
                if (users := tuple(running)) and users not in reported:
                    reported.add(users)
                    names = ", ".join(self.problem.tasks[i].name for i in users)
                    need = f"{sum(pool.demand[i] for i in users)} needed, {pool.free_at(span.start)} available"
                    what = pool.name if pool.named else f"vehicles of kind {pool.name}"
                    text = f"At {self.time(span.start)} there is a shortage of {what} for {names}: {need}."
                    outages = [o for v in pool.vehicles for o in self.problem.vehicles[v].outages]
                    yield Violation(Rule.VEHICLES, users, text, _causes([o for o in outages if o.span.overlaps(span)]))

    def reserve_is_called_in(self, called_in: Collection[int]) -> Iterator[Violation]:
        for index, task, slot in self.ahead:
            if self.problem.teams[slot.team].reserve and slot.team not in called_in:
                text = f"{task.name} is given to {self._team(slot.team)}, a reserve team that is not called in."
                yield Violation(Rule.RESERVE, (index,), text)

    def past_is_fixed(self) -> Iterator[Violation]:
        for index, (task, slot) in enumerate(zip(self.problem.tasks, self.schedule, strict=True)):
            if task.fact is not None:
                if slot != task.fact:
                    yield Violation(Rule.PAST, (index,), f"{self._run(task, task.fact)} has begun and cannot change.")
            elif slot and slot.start < self.problem.not_before and slot != self.problem.accepted[index]:
                text = f"{task.name} cannot be moved to start before {self.time(self.problem.not_before)}."
                yield Violation(Rule.PAST, (index,), text)

    def pins_hold(self) -> Iterator[Violation]:
        for index, task, slot in self.ahead:
            if task.pinned_team is not None and slot.team != task.pinned_team:
                yield Violation(Rule.PIN, (index,), f"{task.name} is pinned to {self._team(task.pinned_team)}.")
            if task.pinned_start is not None and slot.start != task.pinned_start:
                yield Violation(Rule.PIN, (index,), f"{task.name} is pinned to {self.time(task.pinned_start)}.")

    def _team(self, team: int) -> str:
        return self.problem.teams[team].name

    def _run(self, task: Task, slot: Slot) -> str:
        return f"{task.name} ({self.time(slot.start)} to {self.time(slot.start + task.duration)})"

    def _during(self, outage: Outage) -> str:
        span: Span = outage.span
        end = "until further notice" if span.end >= FOREVER else f"to {self.time(span.end)}"
        return f"from {self.time(span.start)} {end}" + (f" ({outage.reason})" if outage.reason else "")


def _causes(outages: list[Outage]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(outage.cause for outage in outages if outage.cause))
