"""Whether a pin can hold beside the others, with no solver. Only what is sure is reported."""

from collections.abc import Collection
from dataclasses import replace

from replan_solver.model.problem import Problem, Slot
from replan_solver.model.spans import Span
from replan_solver.model.subproblem import cut
from replan_solver.rules.check import bearing_on, related
from replan_solver.rules.counts import count
from replan_solver.rules.domains import domains, outline
from replan_solver.rules.links import lags, live_links, sure_lags, with_needed
from replan_solver.rules.short_cuts import without_short_cut

_EFFORT = 10_000
"""Tasks looked at, over all trial placements: some tens of milliseconds."""
_MOST_PINS = 24


def rival_pins(problem: Problem, task: int) -> tuple[int, ...] | None:
    """Pinned tasks that can be done together, but not with `task`, even on reserve teams. None if none are found.

    Empty where it is the tasks that `task` needs that leave it no room.
    """
    tied, own = related(problem, [task]), _reach(problem, [task])

    def distance(other: int) -> tuple[bool, int]:
        reach = _reach(problem, [other])
        return other not in tied, max(reach.start - own.end, own.start - reach.end)

    pinned = (index for index, other in enumerate(problem.tasks) if other.pinned and not other.fact and index != task)
    trial, others = _Trial(problem), sorted(pinned, key=distance)[:_MOST_PINS]
    while trial.fits([task, *others]) is False:
        rivals = others
        for other in reversed(others):
            if trial.fits([task, *(fewer := [rival for rival in rivals if rival != other])]) is False:
                rivals = fewer
        if trial.fits(rivals):
            return tuple(rivals)
        # These cannot hold as it is, so a repair drops one.
        others.remove(min(rivals, key=lambda rival: problem.tasks[rival].rank))
    return None


def _reach(problem: Problem, tasks: Collection[int]) -> Span:
    own = [problem.tasks[task] for task in tasks]
    spans = [t.reach(*((t.earliest, t.latest) if t.pinned_start is None else (t.pinned_start,) * 2)) for t in own]
    return Span(min(span.start for span in spans), max(span.end for span in spans))


class _Trial:
    """Places tasks one by one as facts, the one with the least choice first. The start domains then show the rest."""

    def __init__(self, problem: Problem) -> None:
        # A task is tried in one seat and with no pause, which only a link that asks for a late end could mind.
        problem = replace(
            problem, links=tuple(ln for ln in problem.links if sure_lags(problem, ln) == lags(problem, ln))
        )
        self.problem, self.everyone, self.left = problem, range(len(problem.teams)), _EFFORT
        self.facts = tuple(task.fact for task in problem.tasks)
        self.needs = [link for link in live_links(problem) if link.needs and not self.facts[link.first]]

    def fits(self, tasks: Collection[int]) -> bool | None:
        """False is sure, and True only says that no reason against it was found. None once the effort is spent."""
        if not (wanted := with_needed(tasks, self.needs)):
            return True
        if self.left < 0:
            return None
        problem, around = self.problem, bearing_on(self.problem, self.facts, wanted, _reach(self.problem, wanted))
        # Any task may be a short cut.
        part = cut(problem, range(len(problem.tasks)) if problem.travel else wanted | around)
        todo = {inner for inner, task in enumerate(part.origin) if task in wanted}
        if len(todo) > 2 and not problem.travel:
            reduced = domains(part.problem, self.everyone)
            if count(part.problem, reduced, todo, set().union(*reduced.starts)):
                return False
        return self._place(part.problem, todo)

    def _place(self, problem: Problem, todo: set[int]) -> bool | None:
        if not todo:
            return True
        rules = outline(problem, self.everyone)
        choices = {task: rules.starts(task) for task in todo}
        task = min(todo, key=lambda t: sum(span.end - span.start for own in choices[t].values() for span in own))
        for team, spans in choices[task].items():
            for start in (start for span in spans for start in range(*span)):
                self.left -= len(problem.tasks) + len(problem.teams)
                if self.left < 0:
                    return None
                placed = _with_fact(problem, task, Slot(team, start))
                if not _too_far(placed, task) and (found := self._place(placed, todo - {task})) is not False:
                    return found
        return False


def _with_fact(problem: Problem, task: int, slot: Slot) -> Problem:
    """Its links lapse with that, so the tasks that it follows are made to end in time."""
    tasks = list(problem.tasks)
    for link in problem.links:
        if link.second == task and link.plain and not (first := tasks[link.first]).fact:
            tasks[link.first] = replace(first, latest=min(first.latest, slot.start - first.duration))
    tasks[task] = replace(tasks[task], fact=slot)
    return replace(problem, tasks=tuple(tasks))


def _too_far(problem: Problem, task: int) -> bool:
    ways = without_short_cut(problem, tuple(other.fact for other in problem.tasks))
    return any(task in (leg.source.task, leg.to.task) for leg in ways)
