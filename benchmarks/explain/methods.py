"""Times each method from a loaded problem to its answer, on the scenarios that reallocation cannot mend."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from statistics import mean, median

from cpmpy.tools.explain import mus

from replan_handlers.explaining.diagnosis import diagnose
from replan_solver.deadline import Deadline
from replan_solver.explain.conflicts import Undecided, conflicts
from replan_solver.model.problem import Problem
from replan_solver.paper import conflicts as paper
from replan_solver.paper.allocation import AllocationModel
from replan_solver.paper.foreground import Subset
from replan_solver.rules.fixed import FixedStarts, fixed_starts

Size = tuple[int, int, bool]
"""Tasks, foreground constraints (0 where the method counts tasks only), and whether it timed out."""

FIRST, BASELINE = "default, first conflict", "CPMpy's `mus` with Exact"


@dataclass(frozen=True, slots=True)
class Run:
    scenario: str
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


def _whole_diagnosis(problem: Problem, deadline: Deadline) -> Size:
    found = diagnose(problem, deadline)
    return len(found.drop), 0, not (found.drop_smallest and found.all_conflicts)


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


METHODS: dict[str, Callable[[Problem, Deadline], Size]] = {
    FIRST: _first_conflict,
    BASELINE: _cpmpy_shrink,
    "Shrink": partial(_paper, paper.shrink),
    "SMUS": partial(_paper, paper.smus),
    "default, all conflicts in words and the correction": _whole_diagnosis,
    "Grow": partial(_paper, paper.grow),
    "Max-CSP": partial(_paper, paper.max_csp),
}


def has_conflict(problem: Problem) -> bool:
    return any(conflicts(fixed_starts(problem), Deadline.after(60, time.monotonic)))


def measure(scenario: str, problem: Problem, seconds: float) -> Iterator[Run]:
    for name, method in METHODS.items():
        began = time.perf_counter()
        size = method(problem, Deadline.after(seconds, time.monotonic))
        yield Run(scenario, name, time.perf_counter() - began, *size)


def report(runs: list[Run], seconds: float) -> Iterator[str]:
    of = {name: [run for run in runs if run.method == name] for name in METHODS}
    yield f"{len(of[FIRST])} scenarios that reallocation cannot mend, {seconds:g} s for each method.\n"
    yield "| method | median s | mean s | tasks | constraints | time-outs |\n|---|--:|--:|--:|--:|--:|"
    for name, own in of.items():
        times, finished = [run.seconds for run in own], [run for run in own if not run.timed_out]
        sizes = [mean([getattr(run, size) for run in finished] or [0]) for size in ("tasks", "constraints")]
        cells = " | ".join(f"{size:.2f}" if size else "" for size in sizes)
        yield f"| {name} | {median(times):.3f} | {mean(times):.3f} | {cells} | {len(own) - len(finished)} |"
    ratio = median(theirs.seconds / ours.seconds for ours, theirs in zip(of[FIRST], of[BASELINE], strict=True))
    ours, theirs = (mean(run.tasks for run in of[name]) for name in (FIRST, BASELINE))
    late = sum(run.timed_out for run in of[FIRST])
    yield "\n| the default's first conflict, beside CPMpy's `mus` | target | measured | met |\n|---|---|--:|---|"
    yield f"| times faster, median | 20 or more | {ratio:.1f} | {_yes(ratio >= 20)} |"
    yield f"| tasks in it, mean | {theirs:.2f} or fewer | {ours:.2f} | {_yes(ours <= theirs)} |"
    yield f"| time-outs | none | {late} | {_yes(not late)} |"


def _yes(met: bool) -> str:
    return "yes" if met else "no"
