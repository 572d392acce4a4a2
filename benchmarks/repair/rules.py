"""Shifts of 80 tasks with and without the optional rules: how soon the first proposal comes, and how good it is."""

import gc
import time
from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

from benchmarks.repair.sites import site
from replan.workers.jobs import first_things_first
from replan_handlers.views.alternatives import repair_message
from replan_solver.deadline import Deadline
from replan_solver.model.problem import Problem
from replan_solver.model.repairs import Repair, RepairOptions
from replan_solver.repair.solve import repair
from replan_solver.rules.fallback import drop_hit

_SECONDS = 1.0
_KINDS = {"none": (False, False), "lateness, travel and timed links": (True, False), "all seven": (True, True)}


class Run(NamedTuple):
    seconds: float
    """Until the first proposal is checked and worded."""
    hit: int
    first: int
    final: int
    """Dropped tasks."""
    proved: bool
    """That no schedule drops fewer."""


def run(problem: Problem) -> Run:
    firsts: list[tuple[float, int]] = []

    def hear(found: Repair) -> None:
        if not firsts:
            dropped = repair_message(problem, found)[0].measures.dropped
            firsts.append((time.monotonic() - began, dropped))

    began = time.monotonic()
    with first_things_first(hear) as heard:
        best = repair(problem, RepairOptions(), Deadline.after(_SECONDS, time.monotonic), heard).alternatives[0]
    seconds, first = firsts[0]
    return Run(seconds, drop_hit(problem).count(None), first, best.measures.dropped, best.proofs[0].proved > 0)


def report(sites: int) -> Iterator[str]:
    yield (
        f"| optional rules, on {sites} shifts | first proposal, median | ratio | slowest | tasks hit "
        f"| dropped at first | after {_SECONDS:g} s | shifts where that is proved |"
    )
    yield "|---" * 8 + "|"
    gc.freeze()  # As solver processes do: a full collection would walk the libraries in the middle of a repair.
    plain = 0.0
    for name, (travel, crews) in _KINDS.items():
        seconds, *counts = zip(*(run(site(seed, travel=travel, crews=crews)) for seed in range(sites)), strict=True)
        plain = plain or median(seconds)
        times = f"{1000 * median(seconds):.0f} ms | {median(seconds) / plain:.1f} | {1000 * max(seconds):.0f} ms"
        yield f"| {name} | {times} | {' | '.join(str(sum(column)) for column in counts)} |"
