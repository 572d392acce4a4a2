"""Questions about tasks whose starts are fixed, put to the CP-SAT model."""

from collections.abc import Collection

from replan_solver.deadline import Deadline
from replan_solver.exact.cpsat import Settings, solve
from replan_solver.exact.model import Model, arcs
from replan_solver.exact.relaxation import only
from replan_solver.model.measures import loss_weights
from replan_solver.model.optional import Upsets, upsets
from replan_solver.model.spans import Span
from replan_solver.rules.domains import Starts
from replan_solver.rules.fixed import FixedStarts

_QUICK_CONFLICTS = 2000
_ARCS_A_LITERAL = 8
_MOST_LITERALS = 3_000_000
_LITERALS_A_SECOND = 300_000
"""A model that would outgrow a solver process, or take all the time to build, is not begun."""


class Allocations:
    """Answers one question about `tasks`. Those in `optional` may be done as well, as a stop on a way that is too long,
    and count for nothing. All others are dropped, and no task is dropped with them."""

    def __init__(
        self, fixed: FixedStarts, tasks: Collection[int], deadline: Deadline, optional: Collection[int] = ()
    ) -> None:
        self.problem, self.tasks, self.deadline = fixed.problem, sorted(tasks), deadline
        starts: dict[int, dict[int, Starts]] = {
            task: dict.fromkeys(sorted(fixed.able[task]), (Span(fixed.spans[task].start, fixed.spans[task].start + 1),))
            for task in {*tasks, *optional}
        }
        domains = only(fixed.domains, starts, len(self.problem.tasks))
        size: float = sum(len(starts[task]) for clique in fixed.cliques(starts) for task in clique)
        # Breaks and pauses move. Keeping them off the ways takes more clauses, and slows the linear program down.
        moving = bool(self.problem.travel) and upsets(self.problem, Upsets.STARTS)
        size += arcs(self.problem, domains) / (1 if moving else _ARCS_A_LITERAL)
        affordable = size < min(_MOST_LITERALS, _LITERALS_A_SECOND * deadline.remaining())
        self.rules = Model(self.problem, domains) if affordable else None
        self.thorough = Settings.CLAUSES if moving else Settings.COUNTING

    def all_done(self) -> bool | None:
        if self.rules is None:
            return None
        self.rules.model.add_bool_and([self.rules.done.get(task, False) for task in self.tasks])
        quick = None if self.thorough is Settings.CLAUSES else _QUICK_CONFLICTS
        outcome = solve(self.rules.model, self.deadline, Settings.CLAUSES, conflicts=quick)
        if quick and not outcome.proved:
            outcome = solve(self.rules.model, self.deadline, self.thorough)
        return outcome.found if outcome.proved else None

    def most_done(self, at_least_dropped: int = 0) -> tuple[set[int], bool]:
        """As many tasks as can be done together, and whether that number is proved."""
        return self._heaviest([1] * len(self.problem.tasks), 0, len(self.tasks) - at_least_dropped)

    def highest_ranks(self, known: set[int]) -> set[int]:
        """As many tasks as `known`, saving pins and high priorities first."""
        weights = loss_weights(self.problem)
        found, _ = self._heaviest(weights, len(known), len(self.tasks))
        return max(known, found, key=lambda done: sum(weights[task] for task in done))

    def _heaviest(self, weights: list[int], fewest: int, most: int) -> tuple[set[int], bool]:
        if self.rules is None:
            return set(), False
        model, done = self.rules.model, {task: self.rules.done[task] for task in self.tasks if task in self.rules.done}
        model.add_linear_constraint(sum(done.values()), fewest, most)
        model.maximize(sum(weights[task] * on for task, on in done.items()))
        outcome = solve(model, self.deadline, self.thorough)
        found = {task for task, on in done.items() if outcome.found and outcome.solver.boolean_value(on)}
        return found, outcome.found and outcome.proved
