"""Moves starts and keeps each team's sequence."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from replan_solver.exact.planning.book import Shift
from replan_solver.model.problem import Schedule, Slot
from replan_solver.model.spans import FOREVER, profile
from replan_solver.rules.vehicles import Pool


class Timing:
    def __init__(self, shift: Shift, schedule: Schedule) -> None:
        self.tasks = shift.problem.tasks
        self.domains = shift.domains
        self.first = schedule
        self.team = {task: slot.team for task in shift.starts if (slot := schedule[task])}
        self.start = {task: slot.start for task in shift.starts if (slot := schedule[task])}
        self.order = sorted(self.start, key=self.start.__getitem__)
        """Every task comes after those that it must wait for, however starts move."""
        sequences = defaultdict(list)
        for task in self.order:
            sequences[self.team[task]].append(task)
        self.before: dict[int, list[int]] = defaultdict(list)
        self.after: dict[int, list[int]] = defaultdict(list)
        links = [link[:2] for link in self.domains.links if link.first in self.start and link.second in self.start]
        for first, second in (*links, *(pair for sequence in sequences.values() for pair in pairwise(sequence))):
            self.before[second].append(first)
            self.after[first].append(second)

    def schedule(self) -> Schedule:
        return tuple(
            Slot(self.team[task], self.start[task]) if task in self.start else slot
            for task, slot in enumerate(self.first)
        )

    def part_at(self, minute: int) -> None:
        """Pushes every task away from `minute`, so that as many teams as possible are free around it."""
        early = {task for task in self.order if 2 * self.start[task] + self.tasks[task].duration < 2 * minute}
        self._move((task, -FOREVER) for task in self.order if task in early)
        self._move((task, FOREVER) for task in reversed(self.order) if task not in early)

    def settle(self) -> None:
        """Moves starts towards those of the order book, until none can come nearer by itself."""
        wishes = [(task, self.tasks[task].planned) for task in self.order]
        while self._move(wishes + wishes[::-1]):
            pass

    def _move(self, wishes: Iterable[tuple[int, int]]) -> bool:
        moved = False
        for task, wish in wishes:
            now = self.start[task]
            if now == wish:
                continue
            low = max((self.start[t] + self.tasks[t].duration for t in self.before[task]), default=-FOREVER)
            high = min((self.start[t] for t in self.after[task]), default=FOREVER) - self.tasks[task].duration
            span = next(span for span in self.domains.starts[task][self.team[task]] if now < span.end)
            start = min(max(wish, low, span.start), high, span.end - 1)
            for pool in self.domains.pools:
                if start != now and task in pool.demand:
                    start = self._within(pool, task, start)
            self.start[task] = start
            moved |= start != now
        return moved

    def _within(self, pool: Pool, task: int, wish: int) -> int:
        """How far towards `wish` the task can slide before the pool runs short."""
        now, duration = self.start[task], self.tasks[task].duration
        begin, end = min(now, wish), max(now, wish) + duration
        uses = [
            (self.tasks[other].span(start), count)
            for other, count in pool.demand.items()
            if other != task and begin - self.tasks[other].duration < (start := self.start.get(other, end)) < end
        ]
        for span, count in profile([*pool.taken, *uses]):
            if count + pool.demand[task] > pool.size:
                wish = max(wish, span.end) if span.end <= now else min(wish, span.start - duration)
        return wish
