"""Turns the teams' busy spans into an order book whose skills, vehicles, links and groups those spans satisfy."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from random import Random

from replan_solver.generate.plant import Plant, Yard
from replan_solver.generate.work import FLOWS, LOADER, Area, Flow, Step
from replan_solver.model.problem import Link, Task
from replan_solver.model.spans import Span

SLACK = 30
"""Minutes by which a start may move either way."""
LATE_BY = 30
"""In a plant with travel, a task is due after half of its slack, and may end this many minutes late."""

_LONGEST_WAIT = 60
"""Minutes that a part lies between two linked steps, at most."""
_CARRY_ON = 0.19
"""The chance that a team goes straight on with the part that it has in hand, which makes a same-team group."""
_TAKE_OVER = 0.28
"""The chance that a task is otherwise the next step of a part that waits."""
_NEEDS = 0.3
"""The share of the links that drop a task with its predecessor."""
_TIMED = 0.4
"""In a plant with travel, the share of the other links that also limit how long a part lies."""


@dataclass(frozen=True, slots=True)
class _Job:
    """One step of one part."""

    flow: Flow
    step: int
    part: str
    yard: Yard
    hangar: int

    @property
    def locations(self) -> tuple[int, ...]:
        places = {Area.APRON: self.yard.apron, Area.QUAY: self.yard.quay, Area.WAREHOUSE: self.yard.warehouse}
        return tuple(places.get(area, self.hangar) for area in self.flow.steps[self.step].areas)


@dataclass(frozen=True, slots=True)
class _Waiting:
    """A part's next step, and the task that it follows."""

    job: _Job
    after: int
    team: int
    since: int


class OrderBook:
    def __init__(self, random: Random, plant: Plant) -> None:
        self.tasks: list[Task] = []
        self.links: list[Link] = []
        self.groups: list[tuple[int, ...]] = []
        self._random = random
        self._plant = plant
        self._waiting: list[_Waiting] = []
        self._last: dict[int, tuple[int, int | None]] = {}
        """When and where each team ends its tasks so far."""
        self._serials: Counter[str] = Counter()
        self._busy_until = [0] * len(plant.vehicles)
        self._fleet: dict[str, list[int]] = defaultdict(list)
        for index, vehicle in enumerate(plant.vehicles):
            self._fleet[vehicle.kind].append(index)
        self._able = {
            skill: frozenset(index for index, team in enumerate(plant.teams) if not skill or skill in team.skills)
            for skill in {step.skill for flow in FLOWS for step in flow.steps}
        }

    def add(self, team: int, span: Span) -> None:
        """Gives `team` a task for `span`, or for as soon as it can get there. Calls come in the order of the spans."""
        index, waiting = len(self.tasks), self._part_to_follow(team, span.start)
        job = waiting.job if waiting else self._new_part(team, span.start)
        free, place = self._last.get(team, (0, self._plant.teams[team].base))
        begins, ends = self._plant.travel.ends(job.locations)
        start = max(span.start, free + self._plant.travel.between(place, begins))
        span = Span(start, start + span.end - span.start)
        self._last[team] = span.end, ends
        self.tasks.append(self._task(job, span))
        if waiting:
            self._waiting.remove(waiting)
            self.links.append(self._link(waiting, index, team))
            if waiting.team == team:
                self.groups.append((waiting.after, index))
        if job.step + 1 < len(job.flow.steps):
            self._waiting.append(_Waiting(replace(job, step=job.step + 1), index, team, span.end))

    def _link(self, waiting: _Waiting, index: int, team: int) -> Link:
        link = Link(waiting.after, index, needs=self._random.random() < _NEEDS)
        if link.needs or not self._plant.travel or self._random.random() >= _TIMED:
            return link
        wait = (self.tasks[index].planned - waiting.since) // 5 * 5
        return link._replace(least=min(wait, 10), most=wait + SLACK, other_team=waiting.team != team)

    def _part_to_follow(self, team: int, start: int) -> _Waiting | None:
        self._waiting = [part for part in self._waiting if start - part.since <= _LONGEST_WAIT]
        ready = [
            part
            for part in self._waiting
            if part.since <= start and self._can_do(team, part.job.flow.steps[part.job.step], start)
        ]
        for own, chance in ((True, _CARRY_ON), (False, _TAKE_OVER)):
            parts = [part for part in ready if (part.team == team) == own]
            if parts and self._random.random() < chance:
                return max(parts, key=lambda part: part.since) if own else self._random.choice(parts)
        return None

    def _new_part(self, team: int, start: int) -> _Job:
        # A part may join the book at any step but its last: the earlier ones were another shift's.
        choices = [
            (flow, number)
            for flow in FLOWS
            for number, step in enumerate(flow.steps[:-1])
            if self._can_do(team, step, start)
        ]
        weights = [flow.weight * (2 if number == 0 else 1) for flow, number in choices]
        flow, number = self._random.choices(choices, weights)[0]
        part, yard = self._random.choice(flow.parts), self._random.choice(self._plant.yards)
        self._serials[part] += 1
        return _Job(flow, number, f"{part} {self._serials[part]}", yard, self._random.choice(yard.hangars))

    def _can_do(self, team: int, step: Step, start: int) -> bool:
        kind = _kind(step)
        return team in self._able[step.skill] and (kind is None or self._free_vehicle(kind, start) is not None)

    def _free_vehicle(self, kind: str, start: int) -> int | None:
        return next((vehicle for vehicle in self._fleet[kind] if self._busy_until[vehicle] <= start), None)

    def _task(self, job: _Job, span: Span) -> Task:
        step = job.flow.steps[job.step]
        vehicle = self._free_vehicle(kind, span.start) if (kind := _kind(step)) else None
        if vehicle is not None:
            self._busy_until[vehicle] = span.end
        return Task(
            id=f"T{len(self.tasks) + 1:03}",
            name=f"{step.verb} {job.part}",
            duration=span.end - span.start,
            earliest=max(0, span.start - SLACK),
            latest=span.start + SLACK + (LATE_BY - SLACK // 2 if self._plant.travel else 0),
            due=span.end + SLACK // 2 if self._plant.travel else None,
            planned=span.start,
            teams=self._able[step.skill],
            skills=(step.skill,) if step.skill else (),
            locations=job.locations,
            vehicles=(vehicle,) if step.loader and vehicle is not None else (),
            kinds=(step.kind,) if step.kind else (),
        )


def _kind(step: Step) -> str | None:
    return LOADER if step.loader else step.kind
