"""Plays a schedule many times, with durations that vary and parts that come late.

A task starts as planned, or else once its parts, its team and the tasks that it follows are ready. Nobody replans.
A task's samples depend on its id alone, so the same schedule always has the same risk, in any part of a problem.
"""

import hashlib
import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from replan_solver.model.problem import Problem, Schedule, Task, Variation
from replan_solver.model.routes import legs

USUAL_SPREAD = 0.2
"""Of durations, where none is given and none has been learned."""
SAMPLES = 128
TICKS = 64
"""In a minute. Whole numbers add up alike in every order, here and in the search."""
GRAINS = SAMPLES * TICKS
"""Ticks, summed over the samples, in one expected minute."""

Samples = NDArray[np.int64]
_NORMAL = NormalDist()
_STRATA = (np.arange(SAMPLES) + 0.5) / SAMPLES
"""Each task takes every one of these quantiles once, in an order of its own: a Latin hypercube."""
_DEVIATES = np.array([_NORMAL.inv_cdf(share) for share in _STRATA])
_SURELY = 0.999


class Draw(NamedTuple):
    """In ticks, for each sample: how much longer than planned a task takes, and how long after its earliest start its
    parts come."""

    overrun: Samples
    delay: Samples
    most_overrun: int
    most_delay: int


_NONE = np.zeros(SAMPLES, np.int64)
_STEADY = Draw(_NONE, _NONE, 0, 0)


def varies(problem: Problem) -> bool:
    return any(task.variation for task in problem.tasks)


def draw(task: Task) -> Draw:
    if task.variation is None:
        return _STEADY
    return _draw(task.id, task.duration, task.variation, max(0, task.planned - task.earliest))


@lru_cache(maxsize=8192)
def _draw(name: str, duration: int, variation: Variation, lead: int) -> Draw:
    """Parts that are late come after the planned start, which lies `lead` minutes after the earliest."""
    keys = np.frombuffer(hashlib.shake_128(name.encode(errors="replace")).digest(16 * SAMPLES), "<u8")
    for_duration, for_delay = keys.reshape(2, SAMPLES).argsort(kind="stable")
    overrun, delay = _quantiles(duration, variation)
    delay = delay + TICKS * lead * (delay > 0) if variation.delayed else delay
    return Draw(overrun[for_duration], delay[for_delay], int(overrun[-1]), int(delay[-1]))


@lru_cache(maxsize=1024)
def _quantiles(duration: int, variation: Variation) -> tuple[Samples, Samples]:
    median, deviates = duration * variation.bias, _DEVIATES
    if variation.elapsed and variation.spread:
        ruled_out = min(_SURELY, _NORMAL.cdf(math.log(variation.elapsed / median) / variation.spread))
        deviates = np.array([_NORMAL.inv_cdf(ruled_out + (1 - ruled_out) * share) for share in _STRATA.tolist()])
    minutes = np.maximum(median * np.exp(variation.spread * deviates), variation.elapsed)
    delays = variation.delay * np.log(np.maximum(1, variation.delayed / (1 - _STRATA)))
    return np.rint(TICKS * (minutes - duration)).astype(np.int64), np.rint(TICKS * delays).astype(np.int64)


class Outlook(NamedTuple):
    """In ticks, by task and sample. A task that is left out never waits, or never ends late."""

    waits: dict[int, Samples]
    lateness: dict[int, Samples]


def simulate(problem: Problem, schedule: Schedule) -> Outlook:
    """A fact starts where it is, and may still run over."""
    tasks = problem.tasks
    before: dict[int, list[tuple[int, int, bool]]] = {}
    for first, second, slack, from_end in _dependencies(problem, schedule):
        before.setdefault(second, []).append((first, TICKS * slack, from_end))
    draws = {index: draw(tasks[index]) for index, slot in enumerate(schedule) if slot}
    waits, lateness = Outlook({}, {})
    # A bound on each task's waits. Most slack is ample, and then its samples need not be looked at.
    longest = [0] * len(tasks)
    for start, index, slot in sorted((slot.start, index, slot) for index, slot in enumerate(schedule) if slot):
        task, own, wait = tasks[index], draws[index], _NONE
        if not task.fact and (most := own.most_delay - (slack := TICKS * (start - task.earliest))) > 0:
            longest[index], wait = most, np.maximum(own.delay - slack, wait)
        for first, slack, from_end in () if task.fact else before.get(index, ()):
            if (most := longest[first] + from_end * draws[first].most_overrun - slack) > 0:
                late = draws[first].overrun - slack if from_end else _NONE - slack
                longest[index] = max(longest[index], most)
                wait = np.maximum(late + waits[first] if first in waits else late, wait)
        if wait is not _NONE:
            waits[index] = wait
        if longest[index] + own.most_overrun > (room := TICKS * (task.on_time_end - task.end(slot))):
            lateness[index] = np.maximum(wait + own.overrun - room, _NONE)
    return Outlook(waits, lateness)


def on_time(problem: Problem, schedule: Schedule) -> list[int]:
    """For each task, the samples in which it does not end late."""
    counts = [SAMPLES] * len(schedule)
    for index, late in simulate(problem, schedule).lateness.items():
        counts[index] -= int(np.count_nonzero(late))
    return counts


def _dependencies(problem: Problem, schedule: Schedule) -> Iterator[tuple[int, int, int, bool]]:
    """Two tasks, the minutes to spare between them, and whether the second waits for the end of the first."""
    tasks = problem.tasks
    ways = {(leg.team, leg.to.task): leg.minutes for leg in legs(problem, schedule)}
    slots = {i: slot for i, slot in enumerate(schedule) if slot and (tasks[i].fact is None or tasks[i].variation)}
    stops = sorted((team, slot.start, index) for index, slot in slots.items() for team in slot.teams)
    for (before, _, last), (team, start, index) in pairwise(stops):
        if before == team:
            yield last, index, start - tasks[last].end(slots[last]) - ways.get((team, index), 0), True
    for link in problem.links:
        first, second = slots.get(link.first), slots.get(link.second)
        if first and second and (first.start < second.start or tasks[link.first].fact):
            yield link.first, link.second, problem.apart(link, first, second) - link.least, link.from_end


def risks(problem: Problem, schedule: Schedule) -> list[int]:
    """In grains, over the tasks that are yet to begin: how long they wait, and how late they end."""
    if not varies(problem):
        return [0, 0]
    return [
        int(np.sum([samples for task, samples in part.items() if problem.tasks[task].fact is None]))
        for part in simulate(problem, schedule)
    ]


def expected_minutes(grains: list[int]) -> int:
    return (sum(grains) + GRAINS // 2) // GRAINS
