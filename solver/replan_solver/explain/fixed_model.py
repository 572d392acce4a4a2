"""The allocation at fixed starts, posted straight to CP-SAT: the default cannot wait for CPMpy to translate it."""

from collections.abc import Collection, Mapping

from ortools.sat.python import cp_model

from replan_solver.deadline import Deadline
from replan_solver.explain.fixed import FixedStarts
from replan_solver.explain.minimal import Holds
from replan_solver.measures import loss_weights
from replan_solver.rules.cpsat import solve

_FOUND = (cp_model.OPTIMAL, cp_model.FEASIBLE)


class FixedModel:
    """`tasks` must include all that they need. Each method adds to the model."""

    def __init__(self, fixed: FixedStarts, tasks: Collection[int]) -> None:
        self.fixed = fixed
        self.model = model = cp_model.CpModel()
        self.done = {task: model.new_bool_var("") for task in sorted(tasks)}
        self.on = {task: {team: model.new_bool_var("") for team in sorted(fixed.able[task])} for task in self.done}
        for task, on in self.on.items():
            model.add_exactly_one([~self.done[task], *on.values()])
        for clique in fixed.cliques(tasks):
            for team in frozenset().union(*(fixed.able[task] for task in clique)):
                model.add_at_most_one(self.on[task][team] for task in clique if team in self.on[task])
        for group in fixed.groups:
            self._share_a_team([task for task in group if task in tasks])
        for link in fixed.clashes:
            if link.first in tasks and link.second in tasks:
                model.add_bool_or(~self.done[link.first], ~self.done[link.second])
        for link in fixed.needs:
            if link.second in tasks:
                model.add_implication(self.done[link.second], self.done[link.first])
        for wanted, room in fixed.shortages(tasks):
            model.add(sum(count * self.done[task] for task, count in wanted.items()) <= room)

    def all_done(self, deadline: Deadline) -> Holds:
        self.model.add_bool_and(self.done.values())
        status, _ = solve(self.model, deadline, cp_model_probing_level=0, linearization_level=2)
        return True if status in _FOUND else False if status == cp_model.INFEASIBLE else None

    def most_done(self, known: Mapping[int, int], at_most: int, deadline: Deadline) -> tuple[dict[int, int], bool]:
        """The teams of as many tasks as can be done, no fewer than `known`, and whether that number is proved."""
        count = sum(self.done.values())
        self.model.add(count <= at_most)
        self.model.maximize(count)
        status, found = self._solve(known, deadline)
        if len(found) < len(known):
            return dict(known), False
        return found, status == cp_model.OPTIMAL

    def highest_ranks(self, known: Mapping[int, int], deadline: Deadline) -> dict[int, int]:
        """As many tasks as in `known`, saving pins and high priorities first."""
        weights = loss_weights(self.fixed.problem)
        self.model.add(sum(self.done.values()) >= len(known))
        self.model.maximize(sum(weights[task] * done for task, done in self.done.items()))
        return max(dict(known), self._solve(known, deadline)[1], key=lambda done: sum(weights[task] for task in done))

    def _share_a_team(self, members: list[int]) -> None:
        if len(members) > 1:
            chosen = {team: self.model.new_bool_var("") for team in {t for task in members for t in self.on[task]}}
            self.model.add_at_most_one(chosen.values())
            for task in members:
                for team, on in self.on[task].items():
                    self.model.add_implication(on, chosen[team])

    def _solve(self, known: Mapping[int, int], deadline: Deadline) -> tuple[object, dict[int, int]]:
        self.model.clear_hints()  # type: ignore[no-untyped-call]
        for task, on in self.on.items():
            for team, variable in on.items():
                self.model.add_hint(variable, known.get(task) == team)
        status, solver = solve(self.model, deadline, cp_model_probing_level=0, linearization_level=2)
        if status not in _FOUND:
            return status, {}
        return status, {task: team for task, on in self.on.items() for team in on if solver.boolean_value(on[team])}
