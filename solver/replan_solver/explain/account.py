"""All that a planner is told of one conflict: its tasks, the rules and outages that take part, and the count."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import reduce

from replan_solver.deadline import Deadline
from replan_solver.explain.conflicts import Conflict
from replan_solver.explain.minimal import Holds, minimise
from replan_solver.explain.whole import Whole
from replan_solver.model.optional import Upsets, upsets
from replan_solver.model.problem import Problem
from replan_solver.model.spans import Span
from replan_solver.model.subproblem import Subproblem
from replan_solver.rules.counts import Count, count
from replan_solver.rules.domains import domains
from replan_solver.rules.factors import Factor, Kind
from replan_solver.rules.fixed import at_earliest
from replan_solver.rules.links import with_needed


@dataclass(frozen=True, slots=True)
class Account:
    conflict: Conflict
    involved: tuple[int, ...]
    """The conflict's tasks, then those that they need."""
    span: Span
    teams: tuple[int, ...]
    """Those that could take at least one of the tasks."""
    count: Count | None
    factors: tuple[Factor, ...]
    factors_minimal: bool

    @property
    def local(self) -> bool:
        """The conflict is proved only while some tasks that could move stay where they are."""
        return any(factor.kind is Kind.HELD for factor in self.factors)


def account(
    whole: Whole, conflict: Conflict, holds: Callable[[Subproblem, list[int]], Holds], deadline: Deadline
) -> Account:
    """Keeps the factors without any one of which the tasks could be done, and those that `holds` cannot judge."""
    involved = tuple(dict.fromkeys([*conflict.tasks, *sorted(with_needed(conflict.tasks, whole.needs))]))
    part = whole.part(involved, helped=True)
    tasks, candidates = [part.origin.index(task) for task in involved], whole.factors(part, involved)

    def under(kept: Collection[Factor]) -> Problem:
        return reduce(lambda problem, factor: factor.lift(problem), set(candidates).difference(kept), part.problem)

    def holds_under(kept: list[Factor]) -> Holds:
        return holds(Subproblem(under(kept), part.origin), tasks[: len(conflict.tasks)])

    # A lone task's window and closures may bar it whatever the teams do. This is tried even with no time left.
    own = [factor for factor in candidates if factor.kind in (Kind.WINDOW, Kind.CLOSURE) and len(tasks) == 1]
    factors, tried = own if own and not domains(under(own)).starts[tasks[0]] else candidates, None
    # A lift can also take a short cut away or revive a break, so only a pass that leaves nothing out proves anything.
    while tried is None or (upsets(part.problem, Upsets.NEARNESS) and factors != tried):
        factors, minimal = minimise(tried := factors, holds_under, deadline)
    # Held tasks that turn out to play no part must not colour the count, which is then told without them.
    seen = under([factor for factor in candidates if factor.kind is not Kind.HELD or factor in factors])
    fixed = at_earliest(seen) if whole.starts else None
    reduced = fixed.domains if fixed else domains(seen)
    teams = tuple(sorted({team for task in tasks for team in (fixed.able if fixed else reduced.starts)[task]}))
    told = count(seen, reduced, tasks, teams)
    return Account(conflict, involved, whole.reach(involved), teams, told, tuple(factors), minimal)
