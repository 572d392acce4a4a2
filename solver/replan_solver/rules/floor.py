"""The shop floor at one past minute after another: which tasks can have begun in their slots, and which must stop."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from replan_solver.model.problem import Link, Outage, Problem, Slot
from replan_solver.model.routes import Leg, legs
from replan_solver.model.spans import Span
from replan_solver.rules.links import lags
from replan_solver.rules.vehicles import owners
from replan_solver.rules.violations import Rule


class Obstacle(NamedTuple):
    rule: Rule
    subject: str = ""
    """The name of the team, vehicle or location that is out or busy, the kind of which no vehicle is free, or the
    number of teams that are needed."""
    task: int | None = None
    """The task that is in the way, or waited for."""
    outage: Outage | None = None
    link: Link | None = None
    leg: Leg | None = None


class Floor:
    def __init__(self, problem: Problem, first: int, undecided: Collection[int], cut_short: Collection[int]) -> None:
        """Facts stand unless `undecided`. The tasks in `cut_short` are no facts, but did begin in their slots."""
        self.problem, self.moment, self.cut_short = problem, first, set(cut_short)
        self.begun = {i: task.fact for i, task in enumerate(problem.tasks) if task.fact and i not in undecided}
        self.running: dict[int, Slot] = {}
        ahead = [(task, slot) for task, slot in self.begun.items() if self._span(task, slot).end > first]
        self._coming = sorted(ahead, key=lambda entry: -entry[1].start)

    def move_to(self, moment: int) -> None:
        self.moment = moment
        while self._coming and self._coming[-1][1].start <= moment:
            self.running.update([self._coming.pop()])
        self.running = {task: slot for task, slot in self.running.items() if self._span(task, slot).end > moment}

    def begin(self, task: int, slot: Slot) -> None:
        self.begun[task] = self.running[task] = slot

    def take_back(self, task: int) -> None:
        del self.begun[task], self.running[task]

    def outages(self, task: int, slot: Slot) -> Iterator[Obstacle]:
        """Nobody begins what a known outage would cut short. A fact falls only if it could not begin."""
        problem, at = self.problem, self.problem.tasks[task]
        span = Span(slot.start, slot.start + 1) if at.fact else at.during(slot)
        needed = [(Rule.TEAM_OUTAGE, problem.teams[team].name, problem.teams[team].outages) for team in slot.teams]
        needed += [(Rule.VEHICLES, (v := problem.vehicles[i]).name, v.outages) for i in self.vehicles(task, slot)]
        needed += [(Rule.CLOSURE, (p := problem.locations[i]).name, p.closures) for i in at.locations]
        return (Obstacle(rule, name, outage=o) for rule, name, found in needed for o in found if o.span.overlaps(span))

    def clashes(self, task: int, slot: Slot) -> Iterator[Obstacle]:
        """With the tasks that have begun."""
        problem, at = self.problem, self.problem.tasks[task]
        teams = slot.teams
        if at.fact is None and len(teams) < at.teams_needed:
            yield Obstacle(Rule.TEAMS_NEEDED, str(at.teams_needed))
        for other, there in self.running.items():
            for team in there.teams:
                if team in teams:
                    yield Obstacle(Rule.ONE_TASK_AT_A_TIME, problem.teams[team].name, other)
            for shared in set(at.vehicles).intersection(problem.tasks[other].vehicles) if at.vehicles else ():
                yield Obstacle(Rule.VEHICLES, problem.vehicles[shared].name, other)
        for kind, count in self._demand(task).items():
            if self.free(kind) < count:
                yield Obstacle(Rule.VEHICLES, kind, outage=next(filter(None, self._breakdowns(kind).values()), None))
        for link in sorted(self._links[task], key=lambda link: not link.needs):
            if link.plain and link.second == task and self._has_not_ended(link):
                yield Obstacle(Rule.AFTER, task=link.first)
        if problem.travel and at.locations:
            for team in teams:
                yield from self._too_far(task, slot._replace(team=team))

    def timed_links(self, task: int, slot: Slot) -> Iterator[Obstacle]:
        """Asked once all that can begin at this moment has, since tasks may have to begin together.

        A fact falls only if it began too early: the rest may be down to what happened later.
        """
        fact = self.problem.tasks[task].fact
        for link in self._links[task]:
            if link.plain:
                continue
            (least, most), second = lags(self.problem, link), link.second == task
            other, low = (link.first, least) if second else (link.second, -most)
            other_at_end, own_at_end = (link.from_end, link.to_end) if second else (link.to_end, link.from_end)
            if (there := self.begun.get(other)) is None:
                began = other in self.cut_short and not other_at_end
                planned = self.problem.accepted[other]
                barred = low >= 0 and not began and planned is not None and not (fact and planned.start > slot.start)
            else:
                apart = self.problem.apart(link, *((there, slot) if second else (slot, there)))
                near, far = apart < link.least, link.most is not None and apart > link.most
                shared = link.other_team and not {*there.teams}.isdisjoint(slot.teams)
                broken = not own_at_end and (near if second else far) if fact else near or far or shared
                barred = broken and (second or least < 0)
            if barred:
                yield Obstacle(Rule.TIMED_LINK, task=other, link=link)

    def vehicles(self, task: int, slot: Slot) -> tuple[int, ...]:
        own = [vehicle for team in slot.teams if (vehicle := self.problem.teams[team].vehicle) is not None]
        return (*self.problem.tasks[task].vehicles, *own)

    def free(self, kind: str) -> int:
        """Working vehicles of the pool, less those that running tasks hold. One that is broken and held counts once."""
        named = {vehicle for task in self.running for vehicle in self.problem.tasks[task].vehicles}
        spare = sum(outage is None and vehicle not in named for vehicle, outage in self._breakdowns(kind).items())
        return spare - sum(self.problem.tasks[task].kinds.count(kind) for task in self.running)

    def _breakdowns(self, kind: str) -> dict[int, Outage | None]:
        """For each vehicle of the pool, what keeps it out of service now."""
        now = Span(self.moment, self.moment + 1)
        return {
            index: next((outage for outage in vehicle.outages if outage.span.overlaps(now)), None)
            for index, vehicle in enumerate(self.problem.vehicles)
            if vehicle.kind == kind and index not in self._owned
        }

    def _demand(self, task: int) -> dict[str, int]:
        at = self.problem.tasks[task]
        pooled = [self.problem.vehicles[vehicle].kind for vehicle in at.vehicles if vehicle not in self._owned]
        return Counter([*at.kinds, *pooled]) if at.kinds or pooled else {}

    def _has_not_ended(self, link: Link) -> bool:
        run, planned = self.begun.get(link.first), self.problem.accepted[link.first]
        # A start that was assumed stands against a link, which may be newer, to a task that was to come later.
        begun = self.problem.tasks[link.second].fact is not None
        comes_first = link.needs or any(slot and (slot.start <= self.moment or not begun) for slot in (run, planned))
        return comes_first and not (run and self._span(link.first, run).end <= self.moment)

    def _too_far(self, task: int, slot: Slot) -> Iterator[Obstacle]:
        """Goes back along the team's route as far as its last task with a location."""
        problem, route = self.problem, {task: slot}
        own = [(self._span(t, at).end, t) for t, at in self.begun.items() if slot.team in at.teams]
        for _, other in sorted((entry for entry in own if entry[0] <= slot.start), reverse=True):
            route[other] = self.begun[other]
            if problem.travel.ends(problem.tasks[other].locations)[1] is not None:
                break
        spans = ((problem.tasks[t], self._span(t, at)) for t, at in route.items())
        tasks = tuple(replace(stop, duration=end - start, fact=Slot(0, start)) for stop, (start, end) in spans)
        for leg in legs(Problem((problem.teams[slot.team],), tasks, (), travel=problem.travel), ()):
            if leg.to.task == 0 and slot.start - leg.after.span.end < leg.minutes:
                after = None if leg.after.task is None else list(route)[leg.after.task]
                yield Obstacle(Rule.TRAVEL, problem.teams[slot.team].name, after, leg=leg)

    def _span(self, task: int, slot: Slot) -> Span:
        return self.problem.tasks[task].during(slot)

    @cached_property
    def _owned(self) -> Collection[int]:
        return owners(self.problem)

    @cached_property
    def _links(self) -> dict[int, list[Link]]:
        found = defaultdict(list)
        for link in self.problem.links:
            found[link.first].append(link)
            found[link.second].append(link)
        return found
