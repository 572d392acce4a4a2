"""The part that the paper's two models share: which team does each task. Numbers are the paper's constraints."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any, TypeAlias

import cpmpy as cp
from cpmpy.expressions.utils import argval

from replan_solver.model.optional import rules_in_use
from replan_solver.model.problem import Link, Problem, Schedule, Slot
from replan_solver.paper.options import RuleUnknownError
from replan_solver.rules.domains import Domains

Expression: TypeAlias = Any
"""CPMpy has no type for "a variable, an expression or a constraint"."""


class Assignment:
    """Each method returns one group of constraints, keyed by what a constraint is about. None is posted."""

    start: Mapping[int, Expression]

    def __init__(self, problem: Problem, domains: Domains, able: Mapping[int, Iterable[int]]) -> None:
        if unknown := rules_in_use(replace(problem, links=domains.links)):
            raise RuleUnknownError(f"the paper's models have no {' or '.join(unknown)}")
        self.problem, self.domains = problem, domains
        self.on: dict[int, dict[int, Expression]] = {
            task: {team: cp.boolvar(name=f"on[{task},{team}]") for team in teams} for task, teams in able.items()
        }
        """A variable exists only for a compatible team that is free for the task: constraint (2), and the outages."""
        self.done: dict[int, Expression] = {task: cp.boolvar(name=f"done[{task}]") for task in able}

    def task_is_done(self) -> dict[int, Expression]:
        """(1), given `done_means_one_team`."""
        return dict(self.done)

    def done_means_one_team(self) -> dict[int, Expression]:
        return {
            task: cp.sum(list(on.values())) == self.done[task] if on else ~self.done[task]
            for task, on in self.on.items()
        }

    def group_shares_a_team(self) -> dict[tuple[int, ...], Expression]:
        """(3), for each merged group. It binds only the members that are done."""
        found = {}
        for group in self.domains.groups:
            members = tuple(task for task in group if task in self.on)
            clauses = [
                cp.any([~on, ~self.done[other], *([self.on[other][team]] if team in self.on[other] else [])])
                for pair in combinations(members, 2)
                for task, other in (pair, pair[::-1])
                for team, on in self.on[task].items()
            ]
            if clauses:
                found[members] = cp.all(clauses)
        return found

    def read(self) -> Schedule:
        """The last solution, with the facts."""
        slots = [task.fact for task in self.problem.tasks]
        for task, on in self.on.items():
            slots[task] = next((Slot(team, int(argval(self.start[task]))) for team in on if on[team].value()), None)
        return tuple(slots)

    def needs_hold(self) -> dict[Link, Expression]:
        needs = (link for link in self.domains.links if link.needs and link.second in self.done)
        return {link: self.done[link.second].implies(self.done.get(link.first, False)) for link in needs}
