"""Runs CP-SAT so that it keeps to a deadline, can be cancelled, and leaves the process's signals alone."""

import threading
from typing import Any

from ortools.sat.python import cp_model

from replan_solver.deadline import Deadline

_POLL_SECONDS = 0.02


def solve(
    model: cp_model.CpModel,
    deadline: Deadline,
    workers: int = 1,
    callback: cp_model.CpSolverSolutionCallback | None = None,
    **parameters: Any,
) -> tuple[cp_model.CpSolverStatus, cp_model.CpSolver]:
    """`parameters` are fields of CP-SAT's SatParameters."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = deadline.remaining()
    for name, value in parameters.items():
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
    return status, solver
