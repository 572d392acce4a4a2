"""Times each method from a loaded problem to its answer, on the scenarios that reallocation cannot mend."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from statistics import mean, median

from cpmpy.tools.explain import mus

from replan_handlers.explaining.diagnosis import diagnose
from replan_schemas.explanations import ExplainMethod
from replan_solver.deadline import Deadline
from replan_solver.explain.conflicts import Undecided, conflicts
from replan_solver.model.problem import Problem
from replan_solver.paper import conflicts as paper
from replan_solver.paper.allocation import AllocationModel
from replan_solver.paper.foreground import Subset
from replan_solver.rules.fixed import FixedStarts, fixed_starts

Size = tuple[int, int, bool]
"""Tasks, foreground constraints (0 where the method counts tasks only), and whether it timed out."""

FIRST, WHOLE = "one minimal conflict", "the whole diagnosis"
"""Methods are compared only where they run to the same finish line."""


@dataclass(frozen=True, slots=True)
class Run:
    scenario: str
    finish: str
    method: str
    seconds: float
    tasks: int
    constraints: int
    timed_out: bool


def _first_conflict(problem: Problem, deadline: Deadline) -> Size:
    try:
        conflict = next(conflicts(fixed_starts(problem), deadline))
    except Undecided:
        return 0, 0, True
    return len(conflict.tasks), 0, not conflict.minimal


def _whole_diagnosis(methods: tuple[ExplainMethod, ...], problem: Problem, deadline: Deadline) -> Size:
    found = diagnose(problem, deadline, *methods)
    proved = found.drop_smallest and found.all_conflicts and all(conflict.minimal for conflict in found.conflicts)
    return len(found.drop), 0, not proved


def _cpmpy_shrink(problem: Problem, _: Deadline) -> Size:
    """CPMpy's own Shrink takes no time limit."""
    fixed = fixed_starts(problem)
    model = AllocationModel(problem, fixed.domains, {task: span.start for task, span in fixed.spans.items()})
    tasks = list(model.task_is_done().values())
    soft = [*tasks, *model.group_shares_a_team().values(), *model.team_does_one_task_at_a_time().values()]
    hard = [*model.done_means_one_team().values(), *model.links_hold().values()]
    found = mus(soft, hard, solver="exact")
    return len({*map(id, found)} & {*map(id, tasks)}), len(found), False


def _paper(method: Callable[[FixedStarts, Deadline], Subset | None], problem: Problem, deadline: Deadline) -> Size:
    subset = method(fixed_starts(problem), deadline)
    if subset is None:
        raise RuntimeError(f"{method.__name__} finds no conflict where the default does")
    return len(subset.tasks), subset.size, subset.timed_out


METHODS: dict[tuple[str, str], Callable[[Problem, Deadline], Size]] = {
    (FIRST, "default"): _first_conflict,
    (FIRST, "CPMpy's `mus` with Exact"): _cpmpy_shrink,
    (FIRST, "`shrink`"): partial(_paper, paper.shrink),
    (WHOLE, "default"): partial(_whole_diagnosis, ()),
    (WHOLE, "`shrink` and `max-csp`"): partial(_whole_diagnosis, (ExplainMethod.SHRINK, ExplainMethod.MAX_CSP)),
    ("a smallest conflict", "`smus`"): partial(_paper, paper.smus),
    ("a minimal correction", "`grow`"): partial(_paper, paper.grow),
    ("a smallest correction", "`max-csp`"): partial(_paper, paper.max_csp),
}


def has_conflict(problem: Problem) -> bool:
    return any(conflicts(fixed_starts(problem), Deadline.after(60, time.monotonic)))


def measure(scenario: str, problem: Problem, seconds: float) -> Iterator[Run]:
    for (finish, name), method in METHODS.items():
        began = time.perf_counter()
        size = method(problem, Deadline.after(seconds, time.monotonic))
        yield Run(scenario, finish, name, time.perf_counter() - began, *size)


def report(runs: list[Run], seconds: float) -> Iterator[str]:
    of = {key: [run for run in runs if (run.finish, run.method) == key] for key in METHODS}
    yield f"{len(of[FIRST, 'default'])} scenarios that reallocation cannot mend, {seconds:g} s for each method.\n"
    yield "| finish line | method | median s | mean s | times the default | tasks | constraints | time-outs |"
    yield "|---|---|--:|--:|--:|--:|--:|--:|"
    for (finish, name), own in of.items():
        times, finished = [run.seconds for run in own], [run for run in own if not run.timed_out]
        sizes = [mean([getattr(run, size) for run in finished] or [0]) for size in ("tasks", "constraints")]
        # Only where both got there: a run that gives up early would flatter its method.
        pairs = zip(own, of.get((finish, "default"), ()), strict=False)
        ratios = [run.seconds / ours.seconds for run, ours in pairs if not (run.timed_out or ours.timed_out)]
        cells = [f"{median(times):.3f}", f"{mean(times):.3f}", f"{median(ratios):.1f}" if ratios else ""]
        cells += [*(f"{size:.2f}" if size else "" for size in sizes), str(len(own) - len(finished))]
        yield f"| {finish} | {name} | {' | '.join(cells)} |"
