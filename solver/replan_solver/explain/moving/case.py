"""One task that a schedule drops, and the question whether it can be done beside the tasks that are kept."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from replan_solver.deadline import Deadline
from replan_solver.explain.conflicts import Conflict
from replan_solver.explain.minimal import Holds, minimise
from replan_solver.explain.moving.feasibility import Answer, decide, fewest_moves, search
from replan_solver.explain.whole import Whole
from replan_solver.model.problem import Schedule
from replan_solver.model.subproblem import Subproblem
from replan_solver.rules.check import bearing_on, check, related
from replan_solver.rules.links import with_needed
from replan_solver.rules.standing import held

_FIRST_NEIGHBOURS = 12
_MANY_NEIGHBOURS = 60
"""For each unit of effort: where this many leave the question open, more are not tried."""


@dataclass(frozen=True, slots=True)
class Case:
    whole: Whole
    schedule: Schedule
    """Does the kept tasks, and not the task."""
    task: int

    def settle(self, deadline: Deadline, effort: int) -> Answer:
        """A schedule that saves the task, or the kept tasks that it cannot be done with, the task itself last.

        A few neighbours that conflict do so whatever the other tasks do, so ever more neighbours are tried.
        """
        # With travel, a schedule of a few tasks seldom fits among the others.
        if self.whole.problem.travel and (saved := self.save(deadline, effort)):
            return Answer(saved)
        hint, doubts = self.schedule, 0
        for near in self._neighbourhoods():
            answer = decide(self.whole, [*near, self.task], hint, deadline, effort)
            if answer.blamed:
                return Answer(blamed=(*(t for t in answer.blamed if t != self.task and self.schedule[t]), self.task))
            if deadline.passed() and not answer.schedule:
                break
            if answer.schedule:
                rows = zip(answer.schedule, hint, self.schedule, strict=True)
                if not check(self.whole.problem, hint := tuple(new or (kept and old) for new, old, kept in rows)):
                    return Answer(hint)
            elif (doubts := doubts + 1) > 1 + effort or len(near) >= _MANY_NEIGHBOURS * (1 + effort):
                break
        return Answer(self.save(deadline, effort))

    def holding(self, movable: int) -> "Case":
        """The narrower question in which only the nearest tasks, and those that cannot be held without them, move."""
        problem, near = self.whole.problem, with_needed([*self._nearest()[:movable], self.task], self.whole.needs)
        standing = held(replace(problem, accepted=self.schedule), set(self._kept()) - near).tasks
        tasks = tuple(still if still.fact else task for still, task in zip(standing, problem.tasks, strict=True))
        facts = {task for task in self._kept() if tasks[task].fact}
        return replace(self, whole=Whole(replace(problem, tasks=tasks), held=facts))

    def save(self, deadline: Deadline, effort: int) -> Schedule | None:
        """A schedule that saves the task, by search among its neighbours alone."""
        part = self._around(self._nearest()[: _FIRST_NEIGHBOURS * (3 + effort)], self.schedule)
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
            answer = decide(self.whole, [*kept, self.task], hint, deadline, effort)
            if named := set(answer.blamed):
                # A task that is there only because another needs it stands for all that might.
                blamed.append({task for task in kept if not named.isdisjoint(with_needed([task], self.whole.needs))})
            elif answer.schedule:
                hint = tuple(new or old for new, old in zip(answer.schedule, hint, strict=True))
            return answer.holds

        others = [task for task in reversed(self._nearest()) if task in blamed[0]]
        kept, minimal = minimise(others, holds, deadline)
        return Conflict((self.task, *sorted(kept, key=lambda task: self.whole.reach([task]))), minimal, not kept)

    def calm(self, saved: Schedule, deadline: Deadline) -> Schedule:
        """`saved`, with as many of its moves undone as a short solve can."""
        moved = [task for task, old in enumerate(self.schedule) if saved[task] != old]
        if deadline.passed() or moved == [self.task]:
            return saved
        part = self._around(moved, saved)
        return part.outward(fewest_moves(part.problem, part.inward(self.schedule), part.inward(saved), deadline), saved)

    def _kept(self) -> list[int]:
        return [task for task, slot in enumerate(self.schedule) if slot and not self.whole.facts[task]]

    def _nearest(self) -> list[int]:
        """The kept tasks, by how far the middle of their window lies from the task's. Its relations come first."""
        wanted = with_needed([self.task], self.whole.needs)
        tied = related(self.whole.problem, wanted)
        middles = [sum(self.whole.reach([task])) for task in wanted]

        def distance(task: int) -> tuple[bool, int]:
            reach = self.whole.reach([task])
            # Long tasks count as near wherever they are sure to be running.
            slack = self.whole.problem.tasks[task].duration
            return task not in tied, min(abs(sum(reach) - middle) for middle in middles) - slack

        return sorted(self._kept(), key=distance)

    def _neighbourhoods(self) -> Iterator[list[int]]:
        nearest, size = self._nearest(), _FIRST_NEIGHBOURS
        yield []
        while size < len(nearest):
            yield nearest[:size]
            size += size // 2
        if nearest:
            yield nearest

    def _around(self, near: Collection[int], schedule: Schedule) -> Subproblem:
        """The task and those `near` it, and pinned to their slots the tasks that these could get in the way of."""
        movable = with_needed([*near, self.task], self.whole.needs)
        rim = bearing_on(self.whole.problem, schedule, movable, self.whole.reach(movable))
        part = self.whole.part(movable | rim)
        pinned = tuple(
            replace(task, pinned_team=slot.team, pinned_start=slot.start) if slot and index not in movable else task
            for index, task, slot in zip(part.origin, part.problem.tasks, part.inward(schedule), strict=True)
        )
        return replace(part, problem=replace(part.problem, tasks=pinned))
