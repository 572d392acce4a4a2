"""A walk among the plans that do the same tasks with the same number of teams, towards even loads."""

from random import Random

from replan_solver.deadline import Deadline
from replan_solver.exact.planning.incumbent import Incumbent
from replan_solver.model.plans import Mode
from replan_solver.plan.search.chains import Chains
from replan_solver.plan.search.retime import Timing

_SWAPS_A_SECOND = 30_000
_SWAPS_A_TEAM = 8
"""Between two changes of the starts. Those cost about as much as this many swaps."""
_NOISE = (0.0, 0.1, 0.2, 0.4)


def balance(best: Incumbent, rng: Random, effort: float, deadline: Deadline) -> None:
    """Ends early once the dispersion meets its bound. `effort` is in seconds of a usual core, counted in swaps."""
    shift = best.shift
    chains = Chains(shift, best.schedule, rng)
    swaps = effort * _SWAPS_A_SECOND
    while swaps > 0 and chains.jobs and best.dispersion > best.dispersion_bound and not deadline.passed():
        chains.relieve(rng.choice(list(chains.held)))
        teams = list(chains.held)
        # Two teams aim a little off an even share, so that the walk can leave a plan that no pair can improve.
        noise = rng.choice(_NOISE) * best.dispersion
        swaps -= _SWAPS_A_TEAM * len(teams) * (2 if shift.mode is Mode.SCHEDULE else 1)
        record, found = best.dispersion, None
        for _ in range(_SWAPS_A_TEAM * len(teams)):
            one, other = rng.sample(teams, 2)
            chains.share(one, other, rng.gauss((chains.loads[one] + chains.loads[other]) / 2, noise + 0.1))
            if chains.dispersion() < record:
                record, found = chains.dispersion(), chains.schedule()
        if found is not None:
            best.offer(found)
        if shift.mode is Mode.SCHEDULE:
            timing = Timing(shift, chains.schedule())
            timing.part_at(timing.start[rng.choice(timing.order)] + rng.choice((-1, 1)))
            chains = Chains(shift, timing.schedule(), rng)
