"""The default planner."""

from replan_solver.deadline import Deadline
from replan_solver.plan.incumbent import Incumbent, Listener
from replan_solver.plan.result import Mode, PlanResult
from replan_solver.plan.shift import Shift
from replan_solver.problem import Problem, Slot
from replan_solver.rules.domains import allows
from replan_solver.rules.fallback import drop_hit
from replan_solver.spans import FOREVER


def plan(
    problem: Problem, mode: Mode, deadline: Deadline, *, cores: int = 2, on_improve: Listener | None = None
) -> PlanResult:
    """The best plan found by the deadline. `on_improve` hears of each better plan and each higher bound."""
    shift = Shift.of(problem, mode)
    best = Incumbent(shift, deadline, on_improve)
    slots = list(shift.facts)
    busy = [-FOREVER] * len(problem.teams)
    group_of = {task: group for group in shift.domains.groups for task in group}
    for index in sorted(shift.starts, key=lambda task: problem.tasks[task].planned):
        task = problem.tasks[index]
        mates = [slot.team for mate in group_of.get(index, ()) if (slot := slots[mate])]
        for team, starts in shift.domains.starts[index].items():
            if busy[team] <= task.planned and allows(starts, task.planned) and mates[:1] in ([], [team]):
                slots[index], busy[team] = Slot(team, task.planned), task.planned + task.duration
                break
    best.offer(drop_hit(shift.problem, tuple(slots)))
    return best.result()
