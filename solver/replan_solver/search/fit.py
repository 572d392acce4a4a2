"""The compiled search alone, for callers that only want as many tasks done as possible."""

from replan_solver.deadline import Deadline
from replan_solver.model.orders import ORDERS
from replan_solver.model.problem import Problem, Schedule
from replan_solver.rules.domains import outline
from replan_solver.rules.fallback import drop_hit
from replan_solver.search.layout import Layout
from replan_solver.search.searcher import Searcher

_CHUNK = 300


def fit(
    problem: Problem,
    deadline: Deadline,
    *,
    seed: int = 0,
    start: Schedule | None = None,
    steps: int | None = None,
    enough: int = 0,
) -> Schedule:
    """A valid schedule, on one thread, from what holds of `start` (by default the accepted schedule).

    Ends at the deadline, after about `steps`, or once at most `enough` tasks of the lowest rank are dropped.
    """
    layout = Layout(outline(problem))
    searcher = Searcher(layout, [ORDERS["C"].on(problem)], seed)
    searcher.absorb(layout.encode(drop_hit(problem, start)))
    searcher.be_content(enough)
    taken = -1
    while taken != searcher.steps and not deadline.passed() and (steps is None or searcher.steps < steps):
        taken = searcher.steps
        searcher.advance(_CHUNK if steps is None else min(_CHUNK, steps - taken), polish=False)
    searcher.tidy()
    return searcher.schedule()
