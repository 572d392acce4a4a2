"""The paper's objectives, on either of its models: the teams in use, and five formulations of the dispersion."""

from itertools import combinations, pairwise, permutations

import cpmpy as cp

from replan_solver.exact.planning.staffing import Staffing
from replan_solver.paper.assignment import Assignment, Expression
from replan_solver.paper.options import Formulation


class Workload:
    def __init__(self, staffing: Staffing, model: Assignment) -> None:
        self.staffing, self.classes = staffing, staffing.classes
        teams = [team for equals in self.classes for team in equals]
        self.tasks = {team: {task: on[team] for task, on in model.on.items() if team in on} for team in teams}
        self.used = {team: cp.boolvar(name=f"used[{team}]") for team in self.tasks}
        self.teams_used = cp.sum(list(self.used.values()))
        self.most = sum(task.duration for task in staffing.problem.tasks)

    def team_with_a_task_is_used(self) -> list[Expression]:
        """(5), both ways, so that no idle team counts as one with a load of zero."""
        rules = [on.implies(self.used[team]) for team, tasks in self.tasks.items() for on in tasks.values()]
        for team, used in self.used.items():
            rules.append(used if team in self.staffing.worked else cp.any([~used, *self.tasks[team].values()]))
        return rules

    def equivalent_teams_are_used_in_order(self) -> list[Expression]:
        return [
            self.used[later].implies(self.used[first]) for teams in self.classes for first, later in pairwise(teams)
        ]

    def fairness(self, formulation: Formulation) -> tuple[list[Expression], Expression]:
        """The constraints that define a formulation, and the value to minimise."""
        # (6) binds only a team in use. An idle team's variable is free, so it never decides a maximum or minimum.
        load = {team: cp.intvar(0, self.most, name=f"load[{team}]") for team in self.used}
        rules = [used.implies(load[team] == self._minutes(team)) for team, used in self.used.items()]
        top, bottom = cp.intvar(0, self.most, name="top"), cp.intvar(0, self.most, name="bottom")
        under, over = [each <= top for each in load.values()], [each >= bottom for each in load.values()]
        match formulation:
            case Formulation.MAX_MINUS_MIN:
                return [*rules, *under, *over], top - bottom
            case Formulation.MAX_DIFF:
                return [*rules, *(one - other <= top for one, other in permutations(load.values(), 2))], top
            case Formulation.PROXY_MAX_MIN:
                return [*rules, *over], -bottom
            case Formulation.PROXY_MIN_MAX:
                return [*rules, *under], top
            case Formulation.PROXY_SUM:
                gaps = []
                for one, other in combinations(load, 2):
                    gaps.append(gap := cp.intvar(0, self.most, name=f"gap[{one},{other}]"))
                    idle = self.most * (2 - self.used[one] - self.used[other])
                    rules += [load[one] - load[other] <= gap + idle, load[other] - load[one] <= gap + idle]
                return rules, cp.sum(gaps) if gaps else top

    def _minutes(self, team: int) -> Expression:
        durations = self.staffing.problem.tasks
        return self.staffing.worked[team] + sum(durations[task].duration * on for task, on in self.tasks[team].items())
