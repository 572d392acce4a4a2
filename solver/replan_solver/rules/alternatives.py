"""Turns each order's best schedule into checked alternatives."""

from collections import defaultdict
from collections.abc import Sequence

from replan_solver.model.measures import measure
from replan_solver.model.problem import Problem, Schedule
from replan_solver.model.repairs import Alternative, Proof
from replan_solver.rules.check import check


def alternatives(problem: Problem, bests: Sequence[tuple[Schedule, Proof]]) -> tuple[Alternative, ...]:
    """Orders with the same schedule share one alternative."""
    proofs = defaultdict(list)
    for schedule, proof in bests:
        proofs[schedule].append(proof)
    return tuple(checked(problem, schedule, tuple(shared)) for schedule, shared in proofs.items())


def checked(
    problem: Problem,
    schedule: Schedule,
    proofs: tuple[Proof, ...] = (),
    called_in: tuple[int, ...] = (),
    overdue: tuple[int, ...] = (),
) -> Alternative:
    if violations := check(problem, schedule, called_in, overdue):
        raise RuntimeError(f"a solver made an invalid schedule: {violations[0].text}")
    return Alternative(schedule, measure(problem, schedule), proofs, called_in, overdue)
