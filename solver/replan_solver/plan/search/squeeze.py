"""Squeezes the tasks of a plan onto fewer teams, by letting them be late and then annealing the lateness away.

It finds tight packings of long tasks, which a search that drops tasks misses.
"""

from collections.abc import Collection, Iterable
from random import Random

import numpy as np

from replan_solver.deadline import Deadline
from replan_solver.exact.planning.book import Shift
from replan_solver.model.plans import Mode
from replan_solver.model.problem import Problem, Schedule, Slot, Task, Team
from replan_solver.model.spans import Span
from replan_solver.plan.search.compiled.lateness import Ints, Rules, Sequences, anneal
from replan_solver.search.compiling import is_cached

MOST_TASKS = 600
"""Every step times the whole plan, so on more tasks it takes too few."""
_TASK_STEPS = 1_000_000
"""Tasks times steps between two looks at the deadline: about ten milliseconds."""
_HEAT = 0.025
"""In lengths of an average task."""


class Squeeze:
    def __init__(self, shift: Shift, plan: Schedule, teams: Collection[int], attempt: Schedule, seed: int) -> None:
        """Does the tasks of the valid `plan` with `teams`. It begins from where `attempt` has put them."""
        self.shift, self.teams, self.rng = shift, sorted(teams), Random(seed)
        starts = {task: slot.start for task in shift.starts if (slot := plan[task])}
        self.tasks = sorted(starts, key=starts.__getitem__)
        self.number = {task: number for number, task in enumerate(self.tasks)}
        self.rules = self._rules()
        team = np.zeros(len(self.tasks), np.int64)
        for job in shift.jobs(self.number):
            tried = [self.teams.index(slot.team) for task in job if (slot := attempt[task]) and slot.team in teams]
            team[[self.number[task] for task in job]] = tried[0] if tried else self.rng.randrange(len(teams))
        self.now = Sequences(np.arange(len(team), dtype=np.int64), team, team * 0, np.zeros(len(teams), np.int64))
        self.trial = Sequences(*(field.copy() for field in self.now))
        self.random = np.array([self.rng.getrandbits(64) | 1], np.uint64)

    def run(self, deadline: Deadline) -> Schedule | None:
        """Goes on from where it stopped. The answer obeys every rule but the vehicle pools."""
        while True:
            heat = _HEAT * float(self.rules.duration.mean()) * self.rng.uniform(0.5, 1.5)
            if (
                anneal(self.rules, self.now, self.trial, self.random, _TASK_STEPS // max(50, len(self.tasks)), heat)
                == 0
            ):
                break
            if deadline.passed():
                return None
        slots = list(self.shift.facts)
        for task, team, start in zip(self.tasks, self.now.team.tolist(), self.now.start.tolist(), strict=True):
            slots[task] = Slot(self.teams[team], start)
        return tuple(slots)

    def _rules(self) -> Rules:
        shift, number, count = self.shift, self.number, len(self.tasks)
        offers = [shift.domains.starts[task].get(team, ()) for task in self.tasks for team in self.teams]
        awaited: list[list[int]] = [[] for _ in self.tasks]
        linked = np.zeros((count, count), np.bool_)
        for first, second, *_ in shift.domains.links:
            if first in number and second in number:
                awaited[number[second]].append(number[first])
                linked[number[first], number[second]] = linked[number[second], number[first]] = True
        mate = np.zeros(count, np.int64)
        for job in shift.jobs(number):
            mate[[number[task] for task in job]] = [number[task] for task in (*job[1:], job[0])]
        return Rules(
            duration=np.array([shift.problem.tasks[task].duration for task in self.tasks], np.int64),
            offers=_offsets(map(len, offers)),
            spans=np.array([span for starts in offers for span in starts], np.int64).reshape(-1, 2),
            waits=_offsets(map(len, awaited)),
            awaited=np.array([task for tasks in awaited for task in tasks], np.int64),
            linked=linked,
            mate=mate,
        )


def _offsets(lengths: Iterable[int]) -> Ints:
    return np.cumsum([0, *lengths], dtype=np.int64)


def is_compiled() -> bool:
    return is_cached(anneal)


def warm_up() -> None:
    """Compiles the annealing, or loads it from the cache, so that no plan pays for that."""
    task = Task("task", "task", duration=1, earliest=0, latest=0, planned=0, teams=frozenset({0}))
    shift = Shift.of(Problem((Team("team", "team", (Span(0, 1),)),), (task,), (None,)), Mode.SCHEDULE)
    Squeeze(shift, (Slot(0, 0),), [0], (None,), 0).run(Deadline(lambda: 0, 0))
