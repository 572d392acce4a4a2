"""Whether reallocation alone mends a schedule, and if not, every independent conflict and the tasks to drop."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

from replan_solver.deadline import Deadline
from replan_solver.explain.account import Account, account
from replan_solver.explain.allocation import can_allocate
from replan_solver.explain.conflicts import Conflict, Undecided, conflicts, tighten
from replan_solver.explain.correction import Correction, smallest_correction
from replan_solver.explain.minimal import Holds
from replan_solver.explain.whole import Whole
from replan_solver.model.optional import rules_in_use
from replan_solver.model.problem import Problem
from replan_solver.model.subproblem import Subproblem
from replan_solver.rules.fixed import FixedStarts, at_earliest, fixed_starts
from replan_solver.rules.links import with_dependants

_NOTHING = Correction(())


class Method(StrEnum):
    DEFAULT = "default"
    SHRINK = "shrink"
    SMUS = "smus"
    GROW = "grow"
    MAX_CSP = "max-csp"


@dataclass(frozen=True, slots=True)
class Diagnosis:
    suffices: bool | None
    """None where the time ran out first."""
    conflicts: tuple[Account, ...] = ()
    complete: bool = True
    correction: Correction = _NOTHING


def check_methods(methods: Collection[str]) -> None:
    for one, other in ((Method.SHRINK, Method.SMUS), (Method.GROW, Method.MAX_CSP)):
        if one in methods and other in methods:
            raise ValueError(f"choose one of {one} and {other}: both answer the same question")


def knows_every_rule(problem: Problem) -> bool:
    """Whether the paper's model does. Where it does not, the default answers for its methods."""
    return not rules_in_use(problem)


def diagnose(problem: Problem, deadline: Deadline, methods: Collection[Method] = ()) -> Diagnosis:
    check_methods(methods)
    fixed, methods = fixed_starts(problem), methods if knows_every_rule(problem) else ()
    by_paper = Method.SHRINK in methods or Method.SMUS in methods
    search = (
        _paper_conflicts(fixed, deadline.share(0.7), methods) if by_paper else conflicts(fixed, deadline.share(0.5))
    )
    found: list[Conflict] = []
    complete = True
    try:
        while conflict := next(search, None):
            found.append(conflict)
    except Undecided:
        complete = False
    if complete and not found:
        return Diagnosis(suffices=True)

    whole = Whole(fixed.problem, {task: span.start for task, span in fixed.spans.items()})
    wording = deadline.share(0.3)

    def holds(part: Subproblem, tasks: list[int]) -> Holds:
        return can_allocate(at_earliest(part.problem), tasks, wording)

    accounts = [account(whole, conflict, holds, wording) for conflict in found]
    accounts.sort(key=lambda told: (max(fixed.spans[task].start for task in told.involved), told.conflict.tasks))
    correction = _correction(fixed, found, deadline, methods)
    if not correction.tasks and not correction.groups:
        return Diagnosis(suffices=True)
    return Diagnosis(False if found or correction.minimal else None, tuple(accounts), complete, correction)


def _paper_conflicts(fixed: FixedStarts, deadline: Deadline, methods: Collection[Method]) -> Iterator[Conflict]:
    # CPMpy takes a second to load, which the default never pays.
    from replan_solver.paper.conflicts import shrink, smus

    method = smus if Method.SMUS in methods else shrink
    while subset := method(fixed, deadline):
        if not subset.tasks:
            raise Undecided
        # The paper's conflict may leave out a rule with which fewer of its tasks already conflict.
        conflict = tighten(fixed, subset.tasks, deadline)
        yield replace(conflict, smallest=conflict.smallest or subset.smallest)
        gone = with_dependants(conflict.tasks, fixed.needs)
        fixed = fixed_starts(fixed.problem, {t: span.start for t, span in fixed.spans.items() if t not in gone})


def _correction(
    fixed: FixedStarts, found: list[Conflict], deadline: Deadline, methods: Collection[Method]
) -> Correction:
    if Method.GROW not in methods and Method.MAX_CSP not in methods:
        return smallest_correction(fixed, found, deadline)
    from replan_solver.paper.conflicts import grow, max_csp

    subset = (grow if Method.GROW in methods else max_csp)(fixed, deadline)
    return Correction(subset.tasks, subset.groups, subset.minimal, subset.smallest) if subset else _NOTHING
