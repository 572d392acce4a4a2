"""The default planner: quick bounds, searches that reach them, and CP-SAT for the rest."""

from random import Random

from replan_solver.deadline import Deadline
from replan_solver.exact.planning.book import Shift
from replan_solver.exact.planning.incumbent import Incumbent, Listener
from replan_solver.model.plans import Mode, PlanResult
from replan_solver.model.problem import Problem, Schedule
from replan_solver.plan.search.retime import Timing
from replan_solver.plan.stages import Stages


def plan(
    problem: Problem, mode: Mode, deadline: Deadline, *, cores: int = 2, on_improve: Listener | None = None
) -> PlanResult:
    """The best plan found by the deadline. `on_improve` hears of each better plan and each higher bound."""
    best = Incumbent(Shift.of(problem, mode), deadline, on_improve)
    stages = Stages(best, cores, Random(0))
    if mode is Mode.SCHEDULE:
        # Every allocation is a schedule, so starting from the best one never ends worse.
        best.offer(_allocation(problem, deadline.share(0.2), cores))
    stages.save_tasks(deadline.share(0.5))
    stages.use_fewer_teams(deadline.share(0.85))
    stages.even_out(deadline)
    timing = Timing(best.shift, best.schedule)
    timing.settle()
    best.offer(timing.schedule(), on_ties=True)
    return best.result()


def _allocation(problem: Problem, deadline: Deadline, cores: int) -> Schedule:
    best = Incumbent(Shift.of(problem, Mode.ALLOCATE), deadline)
    stages = Stages(best, cores, Random(0))
    stages.save_tasks(deadline.share(0.5))
    stages.use_fewer_teams(deadline)
    return best.schedule
