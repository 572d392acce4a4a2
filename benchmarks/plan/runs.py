"""One planner on one file."""

import random
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from replan_solver.deadline import Deadline
from replan_solver.model.plans import Mode, PlanResult
from replan_solver.model.problem import Problem
from replan_solver.paper.method import plan_as_paper
from replan_solver.paper.options import PaperOptions
from replan_solver.plan.solve import plan
from replan_solver.rules.check import check


@dataclass(frozen=True, slots=True)
class Run:
    dropped: int
    teams: int
    dispersion: int
    teams_bound: int
    proved: int
    """How many of those three, in that order."""
    seconds: float
    valid: bool


def sample(folder: Path, count: int | None, seed: int) -> list[Path]:
    """A seeded sample in random order, so that a smaller one is the beginning of a larger one."""
    paths = sorted(folder.glob("*_*.json"), key=lambda path: int(path.stem.rpartition("_")[2]))
    random.Random(seed).shuffle(paths)
    return paths[:count]


def default(problem: Problem, mode: Mode, seconds: float, until: int = 3) -> Run:
    """Stops once the first `until` objectives are proved."""
    heard: list[PlanResult] = []

    def enough() -> bool:
        return bool(heard) and sum(heard[-1].proved) >= until

    return _timed(
        problem,
        mode,
        lambda: plan(problem, mode, Deadline.after(seconds, time.monotonic, enough), on_improve=heard.append),
    )


def paper(problem: Problem, mode: Mode, seconds: float, options: PaperOptions) -> Run:
    return _timed(
        problem, mode, lambda: plan_as_paper(problem, mode, options, Deadline.after(seconds, time.monotonic)).result
    )


def _timed(problem: Problem, mode: Mode, solve: Callable[[], PlanResult]) -> Run:
    began = time.perf_counter()
    result = solve()
    seconds = time.perf_counter() - began
    moved = any(slot and slot.start != task.planned for task, slot in zip(problem.tasks, result.schedule, strict=True))
    valid = not check(problem, result.schedule, range(len(problem.teams))) and not (moved and mode is Mode.ALLOCATE)
    figures = len(result.dropped), result.teams_used, result.dispersion, result.bounds.teams_used
    return Run(*figures, sum(result.proved), seconds, valid)
