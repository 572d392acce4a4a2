"""Repairs a scenario, and counts the dropped tasks that get their reason within one more time box."""

import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import astuple, dataclass

from replan_handlers.explaining.drops import explain_drops
from replan_schemas.explanations import DropVerdict
from replan_solver.deadline import Deadline
from replan_solver.model.orders import ORDERS
from replan_solver.model.problem import Problem
from replan_solver.model.repairs import RepairOptions
from replan_solver.repair.solve import repair
from replan_solver.search.fit import fit


@dataclass(frozen=True, slots=True)
class Explained:
    scenario: str
    dropped: int
    conflicts: int
    can_be_saved: int
    local_conflicts: int
    not_found: int
    minimal: int
    with_remedy: int
    seconds: float


def measure(scenario: str, problem: Problem, repair_seconds: float, seconds: float) -> Explained | None:
    """None where the repair drops nothing."""
    if all(fit(problem, Deadline.after(1, time.monotonic))):
        return None
    options = RepairOptions(orders=(ORDERS["A"],), reserves=False)
    schedule = repair(problem, options, Deadline.after(repair_seconds, time.monotonic)).alternatives[0].schedule
    if all(schedule):
        return None
    began = time.perf_counter()
    found = explain_drops(problem, schedule, Deadline.after(seconds, time.monotonic)).reasons
    verdicts = Counter(reason.verdict for reason in found)
    return Explained(
        scenario,
        len(found),
        verdicts[DropVerdict.CONFLICT],
        verdicts[DropVerdict.CAN_BE_SAVED],
        verdicts[DropVerdict.LOCAL_CONFLICT],
        verdicts[DropVerdict.NOT_FOUND],
        sum(bool(reason.conflict and reason.conflict.minimal) for reason in found),
        sum(bool(reason.remedies) for reason in found),
        round(time.perf_counter() - began, 1),
    )


def report(rows: list[Explained], repair_seconds: float, seconds: float) -> Iterator[str]:
    yield f"{len(rows)} scenarios drop a task after {repair_seconds:g} s of repair. Their reasons get {seconds:g} s.\n"
    yield "| scenario | dropped | conflict | can be saved | local conflict | not found | minimal | with a remedy | s |"
    yield "|---|--:|--:|--:|--:|--:|--:|--:|--:|"
    yield from (f"| {' | '.join(map(str, astuple(row)))} |" for row in rows)
