"""One minimisation on any of the solvers, through CPMpy."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil

import cpmpy as cp
from cpmpy.solvers.solver_interface import ExitStatus

from replan_solver.deadline import Deadline
from replan_solver.paper.assignment import Expression
from replan_solver.paper.options import Solver, SolverUnavailableError

_BATCH = 500
"""Constraints to post between two looks at the deadline: CPMpy takes seconds to translate a whole day."""


@dataclass(frozen=True, slots=True)
class Outcome:
    found: bool = False
    proved: bool = False
    """With `found`, the solution is optimal. Without, there is none."""
    bound: int = 0
    """No solution has a lower objective. Where the solver tells none, it is 0."""


def available(solver: Solver) -> bool:
    return bool(cp.SolverLookup.lookup(solver.value).supported())


def minimise(
    solver: Solver,
    rules: list[Expression],
    objective: Expression,
    deadline: Deadline,
    cores: int,
    on_solution: Callable[[], object] = lambda: None,
) -> Outcome:
    """`on_solution` can read the variables. OR-Tools calls it for each better solution, the others for their last."""
    # A fresh solver each time, since Exact keeps the cuts of an earlier objective.
    engine = cp.SolverLookup.get(solver.value)
    for first in range(0, len(rules), _BATCH):
        if deadline.passed():
            return Outcome()
        engine.add(rules[first : first + _BATCH])
    engine.minimize(objective)
    if not (seconds := deadline.remaining()):
        return Outcome()
    parameters: dict[Solver, dict[str, object]] = {
        Solver.ORTOOLS: {"num_workers": cores, "display": on_solution},
        Solver.GUROBI: {"Threads": cores, "MIPGap": 0},
    }
    try:
        found = bool(engine.solve(time_limit=seconds, **parameters.get(solver, {})))
    except Exception as error:
        if type(error).__name__ != "GurobiError":
            raise
        raise SolverUnavailableError(f"Gurobi refused the model: {error}") from error
    if found:
        on_solution()
    proved = engine.status().exitstatus in (ExitStatus.OPTIMAL, ExitStatus.UNSATISFIABLE)
    if found and proved:
        return Outcome(found, proved, int(objective.value()))
    if found and solver is Solver.ORTOOLS:
        return Outcome(found, proved, ceil(engine.ort_solver.best_objective_bound - 1e-6))
    return Outcome(found, proved)
