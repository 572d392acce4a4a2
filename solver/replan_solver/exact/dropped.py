"""How few tasks a problem can drop, by the pooled linear program."""

from replan_solver.deadline import Deadline
from replan_solver.exact.pooled import Pooled
from replan_solver.exact.question import part_of
from replan_solver.model.measures import Measure
from replan_solver.model.problem import Problem
from replan_solver.rules.domains import outline


def dropped_bound(problem: Problem, deadline: Deadline) -> int:
    """No valid schedule drops fewer tasks. Where time runs out, the number of tasks that nobody can do."""
    part = part_of(outline(problem), (index for index, task in enumerate(problem.tasks) if task.fact is None), {})
    relaxed = Pooled(part).solve(Measure.DROPPED, {}, deadline)
    return relaxed.bound if relaxed else sum(not part.domains.starts[task] for task in part.tasks)
