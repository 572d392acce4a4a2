"""The paper's four methods (sections 4.2 and 4.3.1). Each answers None where every task can be allocated.

CPMpy has its own versions, but they take no time limit and mistake a time-out for a proof.
"""

import cpmpy as cp
from cpmpy.solvers.solver_interface import ExitStatus

from replan_solver.deadline import Deadline
from replan_solver.paper.foreground import Foreground, OutOfTime, Subset, run
from replan_solver.rules.fixed import FixedStarts


def shrink(fixed: FixedStarts, deadline: Deadline, solver: str | None = None) -> Subset | None:
    """Any minimal conflict: from the solver's core, leave out each constraint that it can do without."""
    rules = Foreground(fixed, deadline, solver, overlaps=True)
    core: set[int] = set()
    try:
        if rules.hold(rules.everything):
            return None
        core = rules.core()
        for number in sorted(core, reverse=True):
            if number in core and not rules.hold(core - {number}):
                core = rules.core()
    except OutOfTime:
        return rules.subset(core, timed_out=True)
    return rules.subset(core)


def smus(fixed: FixedStarts, deadline: Deadline, solver: str | None = None) -> Subset | None:
    """A smallest conflict: a smallest set that meets every correction found so far, once it cannot hold."""
    rules = Foreground(fixed, deadline, solver, overlaps=True)
    core: set[int] = set()
    try:
        if rules.hold(rules.everything):
            return None
        core = rules.core()
        chosen = [cp.boolvar() for _ in rules.switches]
        hitting = cp.SolverLookup.get("ortools")
        hitting.minimize(cp.sum(chosen))
        while run(hitting, deadline) is ExitStatus.OPTIMAL:
            candidate = {number for number, variable in enumerate(chosen) if variable.value()}
            if not rules.hold(candidate):
                return rules.subset(candidate, optimal=True)
            # Each round asks for the corrections so far to hold, so that the next one shares nothing with them.
            asked: set[int] = set()
            while not asked or rules.hold(asked):
                correction = rules.everything - rules.satisfied()
                hitting.add(cp.any([chosen[number] for number in sorted(correction)]))
                asked |= correction
    except OutOfTime:
        pass
    return rules.subset(core, timed_out=True)


def grow(fixed: FixedStarts, deadline: Deadline, solver: str | None = None) -> Subset | None:
    """Any minimal correction: add each constraint that still fits, and give up the rest."""
    rules = Foreground(fixed, deadline, solver, overlaps=False)
    # Doing no task at all obeys every group.
    kept = set(range(len(rules.tasks), len(rules.constraints)))
    try:
        if rules.hold(rules.everything):
            return None
        for number in sorted(rules.everything):
            if number not in kept and rules.hold(kept | {number}):
                kept = rules.satisfied()
    except OutOfTime:
        return rules.subset(rules.everything - kept, timed_out=True)
    return rules.subset(rules.everything - kept)


def max_csp(fixed: FixedStarts, deadline: Deadline, solver: str | None = None) -> Subset | None:
    """A smallest correction: switch on as many constraints as can hold."""
    rules = Foreground(fixed, deadline, solver, overlaps=False)
    if not rules.switches:
        return None
    rules.solver.maximize(cp.sum(rules.switches))
    status = run(rules.solver, deadline)
    if status is ExitStatus.UNKNOWN:
        return rules.subset(range(len(rules.tasks)), timed_out=True)
    if given_up := rules.everything - rules.satisfied():
        return rules.subset(given_up, timed_out=status is not ExitStatus.OPTIMAL, optimal=True)
    return None
