"""Runs CP-SAT with tested settings, within a deadline that can be cancelled, and seeks a second opinion on proofs."""

import math
import threading
from dataclasses import dataclass
from enum import Enum

from ortools.sat.python import cp_model

from replan_solver.deadline import Deadline

_POLL_SECONDS = 0.02
_CHEAP_SECONDS = 0.01
_CHEAP_CONFLICTS = 50
"""A proof that took no longer is put to other settings, for at most as long and so many conflicts."""

# Never lower `cp_model_probing_level` instead. Below 2, and with a linear relaxation, OR-Tools 9.15 calls a model
# infeasible that has a no-overlap of just two intervals which must overlap, though one is optional.
_NO_PROBING = {"probing_deterministic_time_limit": 0}
_PLAIN = {**_NO_PROBING, "cp_model_presolve": False}
_LEAN = {**_NO_PROBING, "symmetry_level": 0, "linearization_level": 0, "max_presolve_iterations": 1}
_STANDARD = {"linearization_level": 1}


class Settings(Enum):
    """Every set of parameters in use, so that the tests can try each."""

    DEFAULT = _STANDARD
    LINEAR = _STANDARD | {"linearization_level": 2}
    PLAIN = _PLAIN
    """On small questions, CP-SAT's preparations cost more than they save."""
    CLAUSES = _PLAIN | {"symmetry_level": 0, "linearization_level": 0}
    """Finds a schedule at once, but cannot count."""
    COUNTING = _PLAIN | {
        "symmetry_level": 0,
        "linearization_level": 2,
        "add_lp_constraints_lazily": False,
        "cut_level": 0,
    }
    """At fixed starts, the linear program of the cliques is exact or one task off."""
    LEAN = _LEAN
    CORES = _LEAN | {"optimize_with_core": True}
    """Wins on counts of reallocated and dropped tasks, and loses on minutes."""


@dataclass(frozen=True, slots=True)
class Outcome:
    solver: cp_model.CpSolver
    found: bool
    proved: bool
    """With `found`, the solution is optimal. Without, there is none."""
    bound: int
    """Of an objective that is minimised and never negative. It means nothing where there is no solution."""

    @property
    def infeasible(self) -> bool:
        return self.proved and not self.found


def solve(
    model: cp_model.CpModel,
    deadline: Deadline,
    settings: Settings = Settings.DEFAULT,
    *,
    workers: int = 1,
    conflicts: int | None = None,
    seed: int = 0,
    callback: cp_model.CpSolverSolutionCallback | None = None,
) -> Outcome:
    first = _run(model, deadline, settings, workers, conflicts, seed, callback)
    if not first.proved or first.solver.wall_time > _CHEAP_SECONDS or (first.found and not model.has_objective()):
        return first
    # The other settings differ in presolve or linear relaxation. A solution outranks a claim that there is none.
    other = Settings.LEAN if settings is Settings.CLAUSES else Settings.CLAUSES
    if first.found:
        model = model.clone()
        model.proto.objective.domain.extend([-(2**62), first.solver.response_proto.inner_objective_lower_bound - 1])
    second = _run(model, deadline.within(_CHEAP_SECONDS), other, 1, _CHEAP_CONFLICTS, seed, callback)
    return second if second.found else first


def _run(
    model: cp_model.CpModel,
    deadline: Deadline,
    settings: Settings,
    workers: int,
    conflicts: int | None,
    seed: int,
    callback: cp_model.CpSolverSolutionCallback | None,
) -> Outcome:
    solver = cp_model.CpSolver()
    limits = {"max_time_in_seconds": deadline.remaining(), "max_number_of_conflicts": conflicts or 2**62}
    common = {"num_workers": workers, "random_seed": seed, "catch_sigint_signal": False}
    for name, value in (settings.value | limits | common).items():
        setattr(solver.parameters, name, value)
    finished = threading.Event()

    def watch() -> None:
        # A stop that comes before the search has started is lost, so it is repeated.
        while not finished.wait(_POLL_SECONDS):
            if deadline.passed():
                solver.stop_search()

    threading.Thread(target=watch, daemon=True).start()
    try:
        status = solver.solve(model, callback)
    finally:
        finished.set()
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {model.validate() or solver.solution_info()}")
    found, bound = status in (cp_model.OPTIMAL, cp_model.FEASIBLE), 0
    if model.has_objective():
        # A float could not hold the weights of dropped tasks.
        bound = solver.response_proto.inner_objective_lower_bound + round(model.proto.objective.offset)
        if not found:
            # A solve that is stopped early leaves both fields at zero, and then the offset alone is no bound.
            bound = min(bound, math.ceil(max(0.0, min(solver.best_objective_bound, 2.0**62)) - 1e-6))
    return Outcome(solver, found, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), bound)
