"""The paper's repair (its section 4.3.2): for each order, one CP-SAT solve for each objective, hinted with the last."""

from collections.abc import Callable

from ortools.sat.python import cp_model

from replan_solver.deadline import Deadline
from replan_solver.exact.cpsat import solve
from replan_solver.exact.ledger import Ledger, objectives, values_of
from replan_solver.exact.model import Model, arcs
from replan_solver.exact.objectives import Measured
from replan_solver.exact.question import Question
from replan_solver.model.orders import Order
from replan_solver.model.problem import Problem, Schedule
from replan_solver.model.repairs import Proof, Repair, RepairOptions
from replan_solver.rules.alternatives import alternatives
from replan_solver.rules.domains import domains
from replan_solver.rules.fallback import drop_hit

STAGE_SECONDS = 5.0
"""The paper's limit for one objective. A shorter time box is shared equally among the solves that remain."""
_ARCS_A_SECOND = 30_000
"""A model with more travel would outlast its time being built."""


def paper_repair(
    problem: Problem, options: RepairOptions, deadline: Deadline, on_improve: Callable[[Repair], None] | None
) -> Repair:
    """The orders learn nothing from each other. One that finds nothing better answers by dropping what was hit."""
    began, fallback = deadline.clock(), drop_hit(problem)
    best = {order: (fallback, Ledger(problem).proof(order, values_of(problem, fallback))) for order in options.orders}

    def result() -> Repair:
        return Repair(alternatives(problem, list(best.values())), seconds=deadline.clock() - began)

    for index, order in enumerate(options.orders):

        def report(schedule: Schedule, proof: Proof, order: Order = order) -> None:
            best[order] = (schedule, proof)
            if on_improve:
                on_improve(result())

        _solve_order(problem, order, fallback, options, deadline.share(1 / (len(options.orders) - index)), report)
    return result()


class _Watcher(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: Model, found: Callable[[Schedule], None]) -> None:
        super().__init__()
        self._model, self._found = model, found

    def on_solution_callback(self) -> None:
        self._found(self._model.read(self))


def _solve_order(
    problem: Problem,
    order: Order,
    best: Schedule,
    options: RepairOptions,
    deadline: Deadline,
    report: Callable[[Schedule, Proof], None],
) -> None:
    if deadline.passed():
        return
    ledger, goals = Ledger(problem), objectives(problem, order)
    reduced = domains(problem)
    if arcs(problem, reduced) > _ARCS_A_SECOND * deadline.remaining():
        return
    model = Measured(problem, reduced, [index for index, task in enumerate(problem.tasks) if not task.fact])
    values = values_of(problem, best)

    def found(schedule: Schedule) -> None:
        nonlocal best, values
        new = values_of(problem, schedule)
        if [new[goal] for goal in goals] < [values[goal] for goal in goals]:
            best, values = schedule, new
            report(best, ledger.proof(order, values))

    for stage, goal in enumerate(goals):
        limits = tuple((earlier, values[earlier]) for earlier in goals[:stage])
        model.model.minimize(model.objective(goal))
        model.hint(best)
        limit = deadline.share(1 / (len(goals) - stage)).within(STAGE_SECONDS)
        if limit.passed():
            return
        outcome = solve(model.model, limit, workers=options.cores, seed=options.seed, callback=_Watcher(model, found))
        if outcome.found:
            ledger.record(Question(limits, goal, values[goal]), outcome.bound)
            report(best, ledger.proof(order, values))
        model.model.add(model.objective(goal) <= values[goal])
