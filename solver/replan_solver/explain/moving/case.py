"""One task that a schedule drops, and the question whether it can be done beside the tasks that are kept."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from replan_solver.deadline import Deadline
from replan_solver.explain.conflicts import Conflict
from replan_solver.explain.factors import Part, Whole
from replan_solver.explain.minimal import Holds, minimise
from replan_solver.explain.moving.feasibility import Answer, decide, fewest_moves, search
from replan_solver.model.problem import Problem, Schedule
from replan_solver.rules.check import check
from replan_solver.rules.links import with_dependants, with_needed

_FIRST_NEIGHBOURS = 12
_MANY_NEIGHBOURS = 60
"""For each unit of effort: where this many leave the question open, more are not tried."""


@dataclass(frozen=True, slots=True)
class Case:
    whole: Whole
    schedule: Schedule
    """Valid, and without the task."""
    task: int

    def under(self, problem: Problem) -> "Case":
        """The same question where some rule is looser."""
        return replace(self, whole=Whole(problem))

    def settle(self, deadline: Deadline, effort: int) -> Answer:
        """A schedule that saves the task, or the kept tasks that it cannot be done with, the task itself last.

        A few neighbours that conflict do so whatever the other tasks do, so ever more neighbours are tried.
        """
        hint, doubts = self.schedule, 0
        for near in self._neighbourhoods():
            part = self.whole.part([*near, self.task])
            answer = decide(part.problem, part.inward(hint), deadline, effort)
            if answer.blamed:
                blamed = (part.origin[task] for task in answer.blamed)
                return Answer(blamed=(*(t for t in blamed if t != self.task and self.schedule[t]), self.task))
            if deadline.passed() and not answer.schedule:
                break
            if answer.schedule:
                if not check(self.whole.problem, hint := part.outward(answer.schedule, hint)):
                    return Answer(hint)
            elif (doubts := doubts + 1) > 1 + effort or len(near) >= _MANY_NEIGHBOURS * (1 + effort):
                break
        return Answer(self.save(deadline, effort))

    def holding(self, movable: int) -> "Case":
        """The narrower question in which only the nearest tasks, and those that wait for them, may move."""
        problem = self.whole.problem
        near = with_needed([*self._nearest()[:movable], self.task], self.whole.needs)
        # A task that is held becomes a fact, and a link to a fact is void.
        held = frozenset(self._kept()) - with_dependants(near, problem.links)
        tasks = tuple(replace(t, fact=self.schedule[i]) if i in held else t for i, t in enumerate(problem.tasks))
        return replace(self, whole=Whole(replace(problem, tasks=tasks), held=held))

    def save(self, deadline: Deadline, effort: int) -> Schedule | None:
        """A schedule that saves the task, by search among its neighbours alone."""
        part = self._around(self._nearest()[: _FIRST_NEIGHBOURS * (3 + effort)])
        found = search(part.problem, part.inward(self.schedule), deadline, effort)
        return None if found is None else part.outward(found, self.schedule)

    def tighten(self, conflict: Conflict, deadline: Deadline, effort: int) -> Conflict:
        """Leaves out the kept tasks without which there is still a conflict, the furthest first."""
        blamed = [set(conflict.tasks) - {self.task}]
        hint = self.schedule

        def holds(kept: list[int]) -> Holds:
            nonlocal hint
            if blamed[-1].issubset(kept):
                return False
            part = self.whole.part([*kept, self.task])
            answer = decide(part.problem, part.inward(hint), deadline, effort)
            if answer.blamed:
                # A task that is there only because another needs it stands for all that might.
                named = {part.origin[task] for task in answer.blamed}
                blamed.append({task for task in kept if not named.isdisjoint(with_needed([task], self.whole.needs))})
            elif answer.schedule:
                hint = part.outward(answer.schedule, hint)
            return answer.holds

        others = [task for task in reversed(self._nearest()) if task in blamed[0]]
        kept, minimal = minimise(others, holds, deadline)
        return Conflict((self.task, *sorted(kept, key=lambda task: self.whole.reach([task]))), minimal, not kept)

    def calm(self, saved: Schedule, deadline: Deadline) -> Schedule:
        """`saved`, with as many of its moves undone as a short solve can."""
        moved = [task for task, old in enumerate(self.schedule) if old and saved[task] != old]
        if not moved or deadline.passed():
            return saved
        part = self._around(moved)
        return part.outward(fewest_moves(part.problem, part.inward(self.schedule), part.inward(saved), deadline), saved)

    def _kept(self) -> list[int]:
        return [task for task, slot in enumerate(self.schedule) if slot and task not in self.whole.facts]

    def _nearest(self) -> list[int]:
        """The kept tasks, by how far the middle of their window lies from the task's. Its relations come first."""
        wanted = with_needed([self.task], self.whole.needs)
        related = self._related(wanted)
        middles = [sum(self.whole.reach([task])) for task in wanted]

        def distance(task: int) -> tuple[bool, int]:
            reach = self.whole.reach([task])
            # Long tasks count as near wherever they are sure to be running.
            slack = self.whole.problem.tasks[task].duration
            return task not in related, min(abs(sum(reach) - middle) for middle in middles) - slack

        return sorted(self._kept(), key=distance)

    def _neighbourhoods(self) -> Iterator[list[int]]:
        nearest, size = self._nearest(), _FIRST_NEIGHBOURS
        yield []
        while size < len(nearest):
            yield nearest[:size]
            size += size // 2
        if nearest:
            yield nearest

    def _related(self, tasks: Collection[int]) -> set[int]:
        related = {mate for task in tasks for mate in self.whole.group_of.get(task, ())}
        for first, second, *_ in self.whole.problem.links:
            if first in tasks or second in tasks:
                related.update((first, second))
        return related

    def _around(self, near: Collection[int]) -> Part:
        """The task and those `near` it, and pinned to their slots the kept tasks that these could get in the way of."""
        movable, tasks = with_needed([*near, self.task], self.whole.needs), self.whole.problem.tasks
        reach = self.whole.reach(movable)
        slots = {task: slot for task in self._kept() if (slot := self.schedule[task])}
        rim = self._related(movable) | {t for t, slot in slots.items() if tasks[t].span(slot.start).overlaps(reach)}
        part = self.whole.part(movable | (rim & slots.keys()))
        pinned = tuple(
            replace(task, pinned_team=slots[index].team, pinned_start=slots[index].start)
            if index in slots and index not in movable
            else task
            for index, task in zip(part.origin, part.problem.tasks, strict=True)
        )
        return Part(replace(part.problem, tasks=pinned), part.origin)
