"""One task that a schedule drops, and the question whether it can be done beside the tasks that are kept."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from replan_solver.deadline import Deadline
from replan_solver.explain.conflicts import Conflict
from replan_solver.explain.factors import Part, Whole
from replan_solver.explain.fixed import with_needed
from replan_solver.explain.minimal import Holds, minimise
from replan_solver.explain.moving.feasibility import Answer, decide, search
from replan_solver.problem import Problem, Schedule
from replan_solver.rules.check import check

_FIRST_NEIGHBOURS = 12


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

        A few neighbours that conflict do so whatever the other tasks do. A few that make room, with the others left
        where they are, give a schedule of the whole. So both are tried on ever more neighbours.
        """
        undecided = False
        for near in self._neighbourhoods():
            part = self.whole.part([*near, self.task])
            answer = decide(part.problem, part.inward(self.schedule), deadline, 0 if undecided else effort)
            if answer.blamed:
                blamed = (part.origin[task] for task in answer.blamed)
                return Answer(blamed=(*(t for t in blamed if t != self.task and self.schedule[t]), self.task))
            hint = part.outward(answer.schedule, self.schedule) if answer.schedule else self.schedule
            if answer.schedule and not check(self.whole.problem, hint):
                return Answer(hint)
            if near and (saved := self._make_room(near, deadline, effort)):
                return Answer(saved)
            if deadline.passed() or (answer.holds is None and len(near) > 4 * _FIRST_NEIGHBOURS * max(1, effort)):
                break
            undecided = answer.holds is None
        return Answer()

    def save(self, deadline: Deadline, effort: int) -> Schedule | None:
        """A schedule that saves the task, by search among its neighbours alone."""
        return self._make_room(self._nearest()[: _FIRST_NEIGHBOURS * (3 + effort)], deadline, effort)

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
        kept, minimal = minimise(others, holds)
        return Conflict((self.task, *sorted(kept, key=lambda task: self.whole.reach([task]))), minimal, not kept)

    def calm(self, saved: Schedule, deadline: Deadline) -> Schedule:
        """`saved`, less the moves that can be undone one at a time."""
        moved = [task for task, old in enumerate(self.schedule) if old and saved[task] and saved[task] != old]
        if not moved:
            return saved
        part = self.whole.part(self._with_rim([*moved, self.task], saved))
        for task in moved:
            old, new = self.schedule[task], saved[task]
            assert old is not None and new is not None
            for slot in dict.fromkeys((old, new._replace(start=old.start), new._replace(team=old.team))):
                undone = (*saved[:task], slot, *saved[task + 1 :])
                if slot != new and not deadline.passed() and not check(part.problem, part.inward(undone)):
                    saved = undone
                    break
        return saved

    def _kept(self, schedule: Schedule) -> list[int]:
        return [task for task, slot in enumerate(schedule) if slot and task not in self.whole.facts]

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

        return sorted(self._kept(self.schedule), key=distance)

    def _neighbourhoods(self) -> Iterator[list[int]]:
        nearest, size = self._nearest(), _FIRST_NEIGHBOURS
        yield []
        while size < len(nearest):
            yield nearest[:size]
            size *= 2
        if nearest:
            yield nearest

    def _related(self, tasks: Collection[int]) -> set[int]:
        related = {mate for task in tasks for mate in self.whole.group_of.get(task, ())}
        for first, second, _ in self.whole.problem.links:
            if first in tasks or second in tasks:
                related.update((first, second))
        return related

    def _with_rim(self, tasks: Collection[int], schedule: Schedule) -> set[int]:
        """`tasks`, and the kept tasks that they could get in the way of."""
        inside = with_needed(tasks, self.whole.needs)
        reach, related, problem = self.whole.reach(inside), self._related(inside), self.whole.problem
        slots = ((task, slot) for task in self._kept(schedule) if (slot := schedule[task]))
        return inside | {t for t, slot in slots if t in related or problem.tasks[t].span(slot.start).overlaps(reach)}

    def _make_room(self, near: Collection[int], deadline: Deadline, effort: int) -> Schedule | None:
        movable = with_needed([*near, self.task], self.whole.needs)
        part = self.whole.part(self._with_rim(movable, self.schedule))
        hint = part.inward(self.schedule)
        tasks = tuple(
            task if index in movable or not slot else replace(task, pinned_team=slot.team, pinned_start=slot.start)
            for index, task, slot in zip(part.origin, part.problem.tasks, hint, strict=True)
        )
        part = Part(replace(part.problem, tasks=tasks), part.origin)
        found = search(part.problem, hint, deadline, effort)
        return None if found is None else part.outward(found, self.schedule)
