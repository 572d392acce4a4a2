"""For each objective: is there a better plan than the best so far?"""

from replan_solver.deadline import Deadline
from replan_solver.exact.planning.book import Shift
from replan_solver.exact.planning.incumbent import Incumbent
from replan_solver.exact.planning.plans import Plans
from replan_solver.model.plans import Mode

_PAIRS_A_SECOND = 10_000
"""A model with more pairs of task and team than this, for each second that it has, would use its time being built."""
_SMALL = 200
"""Pairs. Such a model is always worth building."""
_PLAIN = {"cp_model_presolve": False, "cp_model_probing_level": 0}
_COUNTING = {**_PLAIN, "linearization_level": 2, "add_lp_constraints_lazily": False}
"""At fixed starts, presolve costs more than the solve, and the linear program of the cliques is all but exact."""


def least_loss(best: Incumbent, deadline: Deadline, cores: int) -> None:
    shift = best.shift
    if plans := _affordable(shift, best.loss - 1, len(shift.problem.teams), deadline):
        plans.model.minimize(plans.loss)
        reached = best.loss - shift.unavoidable_loss()
        fixed = shift.mode is Mode.ALLOCATE
        bound = plans.improve(best, reached, deadline, 1 if fixed else cores, **(_COUNTING if fixed else {}))
        best.bound_loss(shift.unavoidable_loss() + bound)


def fewest_teams(best: Incumbent, deadline: Deadline, cores: int) -> None:
    if plans := _affordable(best.shift, best.loss, best.teams - 1, deadline):
        plans.model.add(plans.teams >= best.teams_bound)
        plans.model.minimize(plans.teams)
        best.bound_teams(plans.improve(best, best.teams, deadline, cores, **_PLAIN))


def least_dispersion(best: Incumbent, deadline: Deadline, cores: int) -> None:
    before = best.loss, best.teams
    if plans := _affordable(best.shift, best.loss, best.teams, deadline):
        plans.model.add(plans.teams == best.teams)
        plans.model.minimize(plans.dispersion(best.teams, best.dispersion_bound, best.dispersion - 1))
        bound = plans.improve(best, best.dispersion, deadline, cores)
        if before == (best.loss, best.teams):
            best.bound_dispersion(bound)


def _affordable(shift: Shift, loss: int, count: int, deadline: Deadline) -> Plans | None:
    pairs = sum(min(count, len(offers)) for offers in shift.domains.starts)
    if deadline.passed() or pairs > max(_SMALL, _PAIRS_A_SECOND * deadline.remaining()):
        return None
    try:
        return Plans(shift, loss, count, deadline)
    except TimeoutError:
        return None
