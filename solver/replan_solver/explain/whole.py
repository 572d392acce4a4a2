"""A problem from which many small questions are cut."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from replan_solver.model.problem import Problem
from replan_solver.model.spans import Span
from replan_solver.model.subproblem import Subproblem, cut
from replan_solver.rules.check import bearing_on, factors_of, with_help
from replan_solver.rules.factors import Factor, Scene
from replan_solver.rules.links import live_links, with_needed


class Whole:
    def __init__(self, problem: Problem, starts: Mapping[int, int] | None = None, held: Collection[int] = ()) -> None:
        """With `starts`, only those tasks take part and none can move. The `held` facts have not begun."""
        self.problem, self.starts, self.held = problem, starts, held
        self.facts = tuple(task.fact for task in problem.tasks)
        self.open = {index for index, fact in enumerate(self.facts) if not fact} if starts is None else set(starts)
        self.needs = [link for link in live_links(problem) if link.needs and not self.facts[link.first]]

    def reach(self, tasks: Iterable[int]) -> Span:
        """From the first minute to the last at which one of the tasks might run."""
        windows = []
        for index in tasks:
            task = self.problem.tasks[index]
            first, last = (self.starts[index],) * 2 if self.starts else sorted((task.earliest, task.latest))
            windows.append(task.reach(first, last))
        return Span(min(span.start for span in windows), max(span.end for span in windows))

    def part(self, tasks: Iterable[int], *, helped: bool = False) -> Subproblem:
        """`tasks`, those that they need, and the facts around them. If `helped`, also any that could help them."""
        wanted = with_needed(tasks, self.needs)
        wanted = with_help(self.problem, wanted, self.open, self.needs) if helped else wanted
        facts = bearing_on(self.problem, self.facts, wanted, self.reach(wanted)) if wanted and any(self.facts) else ()
        part = cut(self.problem, wanted.union(facts))
        if not self.starts:
            return part
        narrowed = list(part.problem.tasks)
        for inner, (index, task) in enumerate(zip(part.origin, part.problem.tasks, strict=True)):
            if (start := self.starts.get(index)) is not None:
                latest = start if task.earliest <= start <= task.latest else start - 1
                narrowed[inner] = task.with_starts(start, latest)
        return Subproblem(replace(part.problem, tasks=tuple(narrowed)), part.origin)

    def factors(self, part: Subproblem, tasks: Collection[int]) -> list[Factor]:
        """Those that bear on `tasks`. Each names tasks of the whole, and is lifted in `part`."""
        own = {index: part.problem.tasks[index] for index, task in enumerate(part.origin) if task in tasks}
        held = tuple(index for index, task in enumerate(part.origin) if task in self.held)
        found = factors_of(Scene(part.problem, own, self.reach(tasks), held))
        return [replace(factor, tasks=tuple(part.origin[task] for task in factor.tasks)) for factor in found]
