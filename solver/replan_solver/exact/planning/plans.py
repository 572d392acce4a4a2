"""The CP-SAT model of a plan, at fixed starts or moving ones."""

from dataclasses import replace
from itertools import pairwise
from math import ceil

from ortools.sat.python import cp_model

from replan_solver.deadline import Deadline
from replan_solver.exact.cpsat import solve
from replan_solver.exact.fixed_model import FixedModel
from replan_solver.exact.model import ScheduleModel
from replan_solver.exact.planning.book import Shift
from replan_solver.exact.planning.incumbent import Incumbent
from replan_solver.exact.planning.symmetry import sufficient_teams, without_twins
from replan_solver.model.plans import Mode
from replan_solver.model.problem import Schedule, Slot
from replan_solver.rules.fixed import fixed_starts


class Plans:
    """The plans that lose at most `loss` and use at most `count` teams, but for twins."""

    def __init__(self, shift: Shift, loss: int, count: int, deadline: Deadline) -> None:
        """Raises TimeoutError for a model too large to build by the deadline."""
        self.shift = shift
        teams = sufficient_teams(shift, count)
        self.problem, self.domains = shift.problem, without_twins(shift, teams)
        self.rules = (
            ScheduleModel(self.problem, self.domains)
            if shift.mode is Mode.SCHEDULE
            else self._at_fixed_starts(deadline)
        )
        self.model, self.done, self.on = self.rules.model, self.rules.done, self.rules.on
        self.droppable = shift.droppable(loss)
        self.loss = self.model.new_int_var(0, loss - shift.unavoidable_loss(), "")
        """Beyond the unavoidable."""
        self.model.add(self.loss == sum(shift.weights[task] * (1 - self.done.get(task, 0)) for task in shift.starts))
        self.model.add_bool_and([done for task, done in self.done.items() if task not in self.droppable])
        self.tasks_of = {team: {task: on[team] for task, on in self.on.items() if team in on} for team in teams}
        self.used = {team: self.model.new_bool_var("") for team in teams}
        self.teams = self.model.new_int_var(0, count, "")
        self._count_teams()
        self._group_stays_together()
        if isinstance(self.rules, ScheduleModel):
            intervals = [self.rules.interval(task, done) for task, done in self.done.items()]
            self.model.add_cumulative(intervals, [1] * len(intervals), self.teams)
        else:
            for clique in self.rules.fixed.cliques(self.done):
                self.model.add(sum(self.done[task] for task in clique) <= self.teams)

    def dispersion(self, count: int, least: int, most: int) -> cp_model.IntVar:
        """For plans with exactly `count` teams."""
        tasks, model = self.problem.tasks, self.model
        total = self.shift.worked.total() + sum(tasks[task].duration for task in self.done)
        sure = total - sum(tasks[task].duration for task in self.droppable if task in self.done)
        bottom = model.new_int_var(max(0, ceil(sure / count) - most), total // count, "")
        width = model.new_int_var(least, most, "")
        worked = []
        for team, used in self.used.items():
            worked.append(load := model.new_int_var(0, total // count + most, ""))
            model.add(
                load == self.shift.worked[team] + sum(tasks[t].duration * on for t, on in self.tasks_of[team].items())
            )
            model.add(load >= bottom).only_enforce_if(used)
            model.add(load <= bottom + width)
        model.add(sum(worked) == self.shift.worked.total() + sum(tasks[t].duration * d for t, d in self.done.items()))
        return width

    def improve(self, best: Incumbent, reached: int, deadline: Deadline, cores: int, **parameters: object) -> int:
        """Offers the best solution and returns a bound on the objective, which the model holds below `reached`."""
        status, solver = solve(self.model, deadline, cores, None, **parameters)
        if status == cp_model.INFEASIBLE:
            return reached
        if status == cp_model.UNKNOWN:
            return 0
        best.offer(self._read(solver))
        # Each objective is one variable, so this whole number is its bound. A float could not hold the weights.
        return min(reached, solver.response_proto.inner_objective_lower_bound)

    def _at_fixed_starts(self, deadline: Deadline) -> FixedModel:
        fixed = fixed_starts(self.problem, {task: starts[0].start for task, starts in self.shift.starts.items()})
        able = {task: frozenset(self.domains.starts[task]) for task in fixed.able}
        rules = FixedModel(replace(fixed, able=able), fixed.spans, deadline)
        if not rules.built:
            raise TimeoutError
        return rules

    def _read(self, solver: cp_model.CpSolver) -> Schedule:
        if isinstance(self.rules, ScheduleModel):
            return self.rules.read(solver)
        slots = list(self.shift.facts)
        for task, on in self.on.items():
            start = self.rules.fixed.spans[task].start
            slots[task] = next((Slot(team, start) for team in on if solver.boolean_value(on[team])), None)
        return tuple(slots)

    def _count_teams(self) -> None:
        for team, used in self.used.items():
            self.model.add_max_equality(used, [int(team in self.shift.worked), *self.tasks_of[team].values()])
        self.model.add(sum(self.used.values()) == self.teams)
        for teams in self.shift.classes:
            for first, later in pairwise(team for team in teams if team in self.used):
                self.model.add_implication(self.used[later], self.used[first])

    def _group_stays_together(self) -> None:
        """Redundant, but presolve then merges the members that cannot be dropped."""
        for group in self.domains.groups:
            for one, other in pairwise(self.on[t] for t in group if t in self.on and t not in self.droppable):
                for team in one.keys() | other.keys():
                    self.model.add(one.get(team, 0) == other.get(team, 0))
