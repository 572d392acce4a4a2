"""The paper's method: one solve for each objective, with the earlier ones held at their best value."""

from dataclasses import dataclass

import cpmpy as cp

from replan_solver.deadline import Deadline
from replan_solver.exact.planning.incumbent import Incumbent, Listener
from replan_solver.exact.planning.staffing import Staffing
from replan_solver.model.plans import Mode, PlanResult
from replan_solver.model.problem import Problem
from replan_solver.paper.allocation import AllocationModel
from replan_solver.paper.assignment import Expression
from replan_solver.paper.objectives import Workload
from replan_solver.paper.options import Formulation, PaperOptions, Solver, SolverUnavailableError
from replan_solver.paper.scheduling import SchedulingModel
from replan_solver.paper.solvers import Outcome, available, minimise

_RELAXATION_SHARE = 0.3
_TEAMS_SHARE = 0.6
"""Of the time that is left. What a stage does not need goes to the next."""


@dataclass(frozen=True, slots=True)
class PaperRun:
    result: PlanResult
    fairness: Outcome | None = None
    """Of the formulation's own objective. For a proxy, its optimum proves nothing of the dispersion."""
    relaxation: Outcome | None = None


def plan_as_paper(
    problem: Problem,
    mode: Mode,
    options: PaperOptions,
    deadline: Deadline,
    *,
    cores: int = 2,
    on_improve: Listener | None = None,
) -> PaperRun:
    """The paper does every task. Where that is proved impossible, a stage that saves the most comes first."""
    require(options.solver, mode)
    best = Incumbent(Staffing.of(problem, mode), deadline, on_improve)
    if not best.staffing.starts:
        best.bound_dispersion(best.dispersion)
        return PaperRun(best.result())
    stages = _Stages(best, options, cores)
    share = 1.0 if options.formulation is None else _TEAMS_SHARE
    outcome = stages.fewest_teams(best.loss_bound, deadline.share(share))
    if not outcome.found:
        if outcome.proved:
            best.bound_loss(dropped=best.dropped_bound + 1)
        stages.least_loss(deadline.share(0.5))
        stages.fewest_teams(best.loss, deadline.share(share))
    fairness = stages.fairest(options.formulation, deadline) if options.formulation else None
    return PaperRun(best.result(), fairness, stages.relaxation)


def require(solver: Solver, mode: Mode) -> None:
    if mode is Mode.SCHEDULE and solver is not Solver.ORTOOLS:
        raise SolverUnavailableError(f"{solver} has no optional intervals, so it cannot schedule: use ortools")
    if not available(solver):
        licence = ", and a licence" if solver is Solver.GUROBI else ""
        raise SolverUnavailableError(f"{solver} is not available: it needs the extra replan[{solver}]{licence}")


class _Stages:
    def __init__(self, best: Incumbent, options: PaperOptions, cores: int) -> None:
        self.best, self.options, self.cores, staffing = best, options, cores, best.staffing
        starts, fixed = {task: at[0].start for task, at in staffing.starts.items()}, staffing.mode is Mode.ALLOCATE
        self.model = AllocationModel(staffing.problem, staffing.domains, starts) if fixed else SchedulingModel(staffing)
        self.workload = Workload(staffing, self.model)
        self.rules = self.model.rules() + self.workload.team_with_a_task_is_used()
        if options.symmetry_breaking:
            self.rules += self.workload.equivalent_teams_are_used_in_order()
        self.relaxation: Outcome | None = None

    def least_loss(self, deadline: Deadline) -> None:
        staffing = self.best.staffing
        lost = cp.sum([staffing.weights[task] * ~done for task, done in self.model.done.items()])
        self.best.bound_loss(staffing.unavoidable_loss() + self._minimise([], lost, deadline).bound)

    def fewest_teams(self, loss: int, deadline: Deadline) -> Outcome:
        held = self._loses_at_most(loss)
        if isinstance(self.model, SchedulingModel) and self.options.cumulative_bound:
            pooled, size = self.model.relaxation()
            part = deadline.share(_RELAXATION_SHARE)
            self.relaxation = minimise(Solver.ORTOOLS, pooled + held, size, part, self.cores)
            held.append(self.workload.teams_used >= self.relaxation.bound)
        outcome = self._minimise(held, self.workload.teams_used, deadline)
        if self.best.loss <= loss:
            self.best.bound_teams(max(outcome.bound, self.relaxation.bound if self.relaxation else 0))
        return outcome

    def fairest(self, formulation: Formulation, deadline: Deadline) -> Outcome:
        before = self.best.loss, self.best.teams
        rules, objective = self.workload.fairness(formulation)
        rules += [*self._loses_at_most(self.best.loss), self.workload.teams_used == self.best.teams]
        outcome = self._minimise(rules, objective, deadline)
        if formulation.exact and before == (self.best.loss, self.best.teams):
            self.best.bound_dispersion(outcome.bound)
        return outcome

    def _loses_at_most(self, loss: int) -> list[Expression]:
        """Constraint (1) for each task that cannot be spared, and a budget for the others."""
        staffing = self.best.staffing
        droppable = staffing.droppable(loss)
        rules = [done for task, done in self.model.task_is_done().items() if task not in droppable]
        if droppable:
            lost = cp.sum([staffing.weights[task] * ~self.model.done[task] for task in sorted(droppable)])
            rules.append(lost <= loss - staffing.unavoidable_loss())
        return rules

    def _minimise(self, rules: list[Expression], objective: Expression, deadline: Deadline) -> Outcome:
        def offer() -> None:
            self.best.offer(self.model.read())

        return minimise(self.options.solver, self.rules + rules, objective, deadline, self.cores, offer)
