"""What plants send over a shift: the plan, each task's start and finish, and disruptions that come and go."""

import json
import random
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from functools import cache
from typing import Any

from replan.streams.stream import Record
from replan_handlers.convert import plan_of
from replan_schemas.settings import Clock, SiteSettings
from replan_schemas.topics import Topic
from replan_solver.generate.shift import generate_shift
from replan_solver.model.problem import Problem

Event = dict[str, Any]

SHIFT_MINUTES = 480
DISRUPTIONS = 8
"""In each shift of each site. Each is reported ahead, and lifted early."""
_DISTINCT_SHIFTS = 10


@cache
def _generated(seed: int, tasks: int) -> Problem:
    return generate_shift(seed, tasks=tasks)


def site_name(number: int) -> str:
    return f"site-{number:03}"


def shift_of(site: int, shift: int, *, tasks: int = 80, **settings: Any) -> tuple[Event, list[Event]]:
    """A site's plan for its shift of that number, and that shift's other events in the order of their times."""
    problem = _generated((site + shift) % _DISTINCT_SHIFTS, tasks)
    origin = problem.timeline.origin + timedelta(minutes=shift * SHIFT_MINUTES)
    renamed = tuple(replace(task, id=f"{task.id}-{shift}") for task in problem.tasks)
    problem = replace(problem, tasks=renamed, timeline=replace(problem.timeline, origin=origin))
    name, at = site_name(site), problem.timeline.at
    chosen = SiteSettings(time_zone=problem.timeline.zone, clock=Clock.SIMULATED, **settings)
    plan = json.loads(plan_of(problem, name, settings=chosen, time=at(-10)).to_json())
    happenings = [*_reports(problem), *_disruptions(problem, random.Random(f"{site} {shift}"), shift)]
    events = [
        event | {"site": name, "id": f"{name}/{shift}/{number}", "time": at(minute).isoformat()}
        for number, (minute, event) in enumerate(sorted(happenings, key=lambda happening: happening[0]))
    ]
    return plan | {"id": f"{name}/{shift}/plan"}, events


def _reports(problem: Problem) -> Iterator[tuple[int, Event]]:
    placed = [(task, slot) for task, slot in zip(problem.tasks, problem.accepted, strict=True) if slot]
    for task, slot in placed:
        yield slot.start + task.duration, {"type": "task.finished", "task": task.id}
    for task, slot in placed:
        yield slot.start, {"type": "task.started", "task": task.id, "team": problem.teams[slot.team].id}


def _disruptions(problem: Problem, rng: random.Random, shift: int) -> Iterator[tuple[int, Event]]:
    kinds = [
        ("team.away", "team.back", "teams", [team.id for team in problem.teams if not team.reserve]),
        ("vehicle.breakdown", "vehicle.back", "vehicles", [vehicle.id for vehicle in problem.vehicles]),
        ("weather.closure", "weather.all_clear", "locations", [location.id for location in problem.locations]),
    ]
    for number in range(DISRUPTIONS):
        begins, ends, field, subjects = rng.choice([kind for kind in kinds if kind[3]])
        minute = rng.randrange(SHIFT_MINUTES - 90)
        start, end = (problem.timeline.at(minute + ahead).isoformat() for ahead in (20, 80))
        named = {field: [rng.choice(subjects)], "disruption": f"d{shift}-{number}"}
        yield minute, {"type": begins, "start": start, "end": end} | named
        yield minute + 30, {"type": ends} | named


def interleaved(streams: list[list[Event]]) -> list[Event]:
    """All sites' events as they would arrive, with every site in the same shift."""
    return sorted((event for events in streams for event in events), key=lambda event: event["time"])


def record_of(event: Event) -> Record:
    """A backlog keeps its order only within one partition, so all but plans go to one topic."""
    topic = Topic.PLANS if event["type"] == "plan" else Topic.TASKS
    return Record(json.dumps(event).encode(), event["site"].encode(), topic=topic)
