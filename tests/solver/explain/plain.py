"""A plain judge of allocations. It knows the rules through the checker alone, and uses another solver: HiGHS."""

import random
import time
from dataclasses import replace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import dok_array

from replan_solver.deadline import Deadline
from replan_solver.model.problem import Slot
from replan_solver.rules.check import check
from replan_solver.rules.violations import Rule
from tests.solver.tiny import tiny_site, valid_schedules


def ample():
    return Deadline.after(120, time.monotonic)


def expired():
    return Deadline.after(0, time.monotonic)


def roundabout(seed, max_tasks=5):
    """Brief tasks one after another, each for one team, and ways that take no time or very long: short cuts abound."""
    rng = random.Random(seed)
    problem = tiny_site(seed, ("travel", rng.choice(("now", "hours", "outages", "timed_links"))), max_tasks)
    minutes = tuple(tuple(9 * (way > 1) for way in row) for row in problem.travel.minutes)
    tasks, accepted = [], []
    for index, task in enumerate(problem.tasks):
        slot = task.fact or Slot(int(rng.random() < 0.15), 4 + 2 * index)
        window = {"earliest": slot.start, "planned": slot.start, "latest": slot.start + rng.randint(0, 1)}
        tasks.append(replace(task, duration=1, teams=frozenset({slot.team}), **window))
        accepted.append(slot)
    travel = replace(problem.travel, minutes=minutes)
    return replace(problem, tasks=tuple(tasks), accepted=tuple(accepted), travel=travel)


def done_sets(problem):
    """By brute force, each set of tasks that some valid schedule does, facts included."""
    return {frozenset(task for task, slot in enumerate(schedule) if slot) for schedule in valid_schedules(problem)}


def possible(sets, tasks):
    return any(done.issuperset(tasks) for done in sets)


def at_starts(problem, starts):
    """`problem` with each task held at its start, and with no start at all for those that have none."""

    def held(index, task):
        start = starts.get(index, task.latest + 1)
        earliest, latest = max(task.earliest, start), min(task.latest, start)
        return task if task.fact else task.with_starts(earliest, latest)

    return replace(problem, tasks=tuple(held(index, task) for index, task in enumerate(problem.tasks)))


class Judge:
    def __init__(self, problem):
        self.problem = problem
        self.facts = tuple(task.fact for task in problem.tasks)
        self.starts = {
            index: slot.start if slot else task.planned
            for index, (task, slot) in enumerate(zip(problem.tasks, problem.accepted, strict=True))
            if task.fact is None
        }
        self.able = {task: [] for task in self.starts}
        for team in range(len(problem.teams)):
            self._find_able(team)

    def _find_able(self, team):
        if self.problem.teams[team].reserve:
            return
        if any(self.facts):
            barred = {task for task in self.starts if self._broken(self._schedule({task: team}), but=Rule.NEEDS)}
        else:
            # With no facts in the way, one check of all tasks on this team shows what bars each by itself.
            found = check(self.problem, self._schedule(dict.fromkeys(self.starts, team)))
            barred = {violation.tasks[0] for violation in found if len(violation.tasks) == 1}
        for task in self.starts.keys() - barred:
            self.able[task].append(team)

    def _schedule(self, teams):
        return tuple(Slot(teams[t], self.starts[t]) if t in teams else fact for t, fact in enumerate(self.facts))

    def _broken(self, schedule, but=None):
        return [violation for violation in check(self.problem, schedule) if violation.rule is not but]

    def can_do(self, tasks):
        tasks = set(tasks)
        while (
            more := {a for a, b, needs, *_ in self.problem.links if needs and b in tasks and a in self.starts} - tasks
        ):
            tasks |= more
        return self.most(tasks) == len(tasks)

    def most(self, tasks):
        """How many of `tasks` an allocation can do. The checker passes the allocation that shows it."""
        choices = [(task, team) for task in tasks for team in self.able[task]]
        if not choices:
            return 0
        column = {choice: index for index, choice in enumerate(choices)}
        rows = list(self._rows(set(tasks)))
        while True:
            matrix = dok_array((len(rows), len(choices)))
            for index, (terms, _) in enumerate(rows):
                for choice in terms.keys() & column.keys():
                    matrix[index, column[choice]] = terms[choice]
            limits = LinearConstraint(matrix.tocsr(), ub=[limit for _, limit in rows])
            result = milp(-np.ones(len(choices)), constraints=limits, integrality=1, bounds=Bounds(0, 1))
            teams = dict(choice for choice, value in zip(choices, result.x, strict=True) if value > 0.5)
            violations = self._broken(self._schedule(teams))
            if not violations:
                return len(teams)
            assert {violation.rule for violation in violations} <= {Rule.AFTER, Rule.VEHICLES}
            for violation in violations:
                together = [task for task in violation.tasks if task in teams]
                rows.append((self._done(together), len(together) - 1))

    def _done(self, tasks, sign=1):
        return {(task, team): sign for task in tasks for team in self.able[task]}

    def _rows(self, tasks):
        for task in tasks:
            yield self._done([task]), 1
        for minute in {self.starts[task] for task in tasks}:
            running = [t for t in tasks if 0 <= minute - self.starts[t] < self.problem.tasks[t].duration]
            for team in {team for task in running for team in self.able[task]}:
                yield {(task, team): 1 for task in running}, 1
        for group in self.problem.merged_groups:
            members = tasks.intersection(group)
            for one, other in ((one, other) for one in members for other in members if one != other):
                for team in self.able[one]:
                    yield {(one, team): 1} | {(other, rival): 1 for rival in self.able[other] if rival != team}, 1
        for first, second, needs, *_ in self.problem.links:
            if needs and second in tasks and first in self.starts:
                yield self._done([second]) | self._done([first], -1), 0
