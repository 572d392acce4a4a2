"""All that a planner is told of one conflict: its tasks, the rules and outages that take part, and the count."""

from collections.abc import Callable
from dataclasses import dataclass

from replan_solver.deadline import Deadline
from replan_solver.explain.conflicts import Conflict
from replan_solver.explain.counts import Count, count
from replan_solver.explain.factors import Factor, Kind, Part, Whole
from replan_solver.explain.minimal import Holds, minimise
from replan_solver.model.spans import Span
from replan_solver.rules.domains import domains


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


def account(whole: Whole, conflict: Conflict, holds: Callable[[Part], Holds], deadline: Deadline) -> Account:
    """Keeps the factors without any one of which the tasks could be done, and those that `holds` cannot judge."""
    candidates = whole.factors(conflict.tasks)

    def holds_with(kept: list[Factor]) -> Holds:
        return holds(whole.part(conflict.tasks, [factor for factor in candidates if factor not in kept]))

    factors, minimal = minimise(_sufficient_alone(whole, conflict, candidates) or candidates, holds_with, deadline)
    # Held tasks that turn out to play no part must not colour the count, which is then told without them.
    part = whole.part(conflict.tasks, [f for f in candidates if f.kind is Kind.HELD and f not in factors])
    reduced = domains(part.problem)
    involved = tuple(dict.fromkeys([*conflict.tasks, *(task for task in part.origin if task not in whole.facts)]))
    teams = tuple(sorted({team for offers in reduced.starts for team in offers}))
    return Account(
        conflict, involved, whole.reach(involved), teams, count(part.problem, reduced), tuple(factors), minimal
    )


def _sufficient_alone(whole: Whole, conflict: Conflict, candidates: list[Factor]) -> list[Factor]:
    """A lone task's window and closures, if they bar it whatever the teams do. This is tried even with no time left."""
    own = [factor for factor in candidates if factor.kind in (Kind.WINDOW, Kind.CLOSURE)]
    if len(conflict.tasks) > 1 or not own:
        return []
    part = whole.part(conflict.tasks, [factor for factor in candidates if factor not in own])
    return [] if any(domains(part.problem).starts) else own
