"""The allocation at fixed starts, posted straight to CP-SAT: the default cannot wait for CPMpy to translate it."""

from collections.abc import Collection
from typing import Any

from ortools.sat.python import cp_model

from replan_solver.deadline import Deadline
from replan_solver.exact.cpsat import solve
from replan_solver.model.measures import loss_weights
from replan_solver.rules.fixed import FixedStarts

_FOUND = (cp_model.OPTIMAL, cp_model.FEASIBLE)
PLAIN: dict[str, Any] = {"cp_model_presolve": False, "cp_model_probing_level": 0, "symmetry_level": 0}
"""On questions as small as an explanation's, CP-SAT's preparations cost more than they save."""
_BY_CLAUSES = {**PLAIN, "linearization_level": 0, "max_number_of_conflicts": 2000}
_BY_LP = {**PLAIN, "linearization_level": 2, "add_lp_constraints_lazily": False, "cut_level": 0}
"""Clause learning finds an allocation at once, but cannot count. The LP of the cliques is exact or one task off."""
_MOST_LITERALS = 3_000_000
_LITERALS_A_SECOND = 300_000
"""A model that would outgrow a solver process, or take all the time to build, is not begun."""


class FixedModel:
    """Answers one question about `tasks`. Other tasks impose nothing."""

    def __init__(self, fixed: FixedStarts, tasks: Collection[int], deadline: Deadline) -> None:
        self.fixed, self.deadline = fixed, deadline
        self.model = model = cp_model.CpModel()
        self.done = {task: model.new_bool_var("") for task in sorted(tasks)}
        self.on: dict[int, dict[int, cp_model.IntVar]] = {}
        cliques = fixed.cliques(tasks)
        size = sum(len(fixed.able[task]) for clique in cliques for task in clique)
        self.built = size < min(_MOST_LITERALS, _LITERALS_A_SECOND * deadline.remaining())
        if not self.built:
            return
        for task, done in self.done.items():
            self.on[task] = {team: model.new_bool_var("") for team in sorted(fixed.able[task])}
            model.add_exactly_one([~done, *self.on[task].values()])
        for clique in cliques:
            for team in frozenset().union(*(fixed.able[task] for task in clique)):
                model.add_at_most_one(self.on[task][team] for task in clique if team in self.on[task])
        for group in fixed.groups:
            self._share_a_team([task for task in group if task in tasks])
        for link in fixed.clashes:
            if link.first in tasks and link.second in tasks:
                model.add_bool_or(~self.done[link.first], ~self.done[link.second])
        for link in fixed.needs:
            if link.first in tasks and link.second in tasks:
                model.add_implication(self.done[link.second], self.done[link.first])
        for wanted, room in fixed.shortages(tasks):
            model.add(sum(count * self.done[task] for task, count in wanted.items()) <= room)

    def all_done(self) -> bool | None:
        if not self.built:
            return None
        self.model.add_bool_and(self.done.values())
        status, _ = solve(self.model, self.deadline, **_BY_CLAUSES)
        if status == cp_model.UNKNOWN:
            status, _ = solve(self.model, self.deadline, **_BY_LP)
        return True if status in _FOUND else False if status == cp_model.INFEASIBLE else None

    def most_done(self, at_least_dropped: int = 0) -> tuple[set[int], bool]:
        """As many tasks as can be done together, and whether that number is proved."""
        count = sum(self.done.values())
        self.model.add(count <= len(self.done) - at_least_dropped)
        self.model.maximize(count)
        return self._best()

    def highest_ranks(self, known: set[int]) -> set[int]:
        """As many tasks as `known`, saving pins and high priorities first."""
        weights = loss_weights(self.fixed.problem)
        self.model.add(sum(self.done.values()) >= len(known))
        self.model.maximize(sum(weights[task] * done for task, done in self.done.items()))
        return max(known, self._best()[0], key=lambda done: sum(weights[task] for task in done))

    def _share_a_team(self, members: list[int]) -> None:
        if len(members) > 1:
            chosen = {team: self.model.new_bool_var("") for team in {t for task in members for t in self.on[task]}}
            self.model.add_at_most_one(chosen.values())
            for task in members:
                for team, on in self.on[task].items():
                    self.model.add_implication(on, chosen[team])

    def _best(self) -> tuple[set[int], bool]:
        if not self.built:
            return set(), False
        status, solver = solve(self.model, self.deadline, **_BY_LP)
        found = {task for task, done in self.done.items() if status in _FOUND and solver.boolean_value(done)}
        return found, status == cp_model.OPTIMAL
