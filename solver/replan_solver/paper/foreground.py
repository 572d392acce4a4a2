"""The paper's CPMpy allocation model, with its foreground constraints switched on and off by assumptions."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

import cpmpy as cp
from cpmpy.solvers.solver_interface import ExitStatus

from replan_solver.deadline import Deadline
from replan_solver.paper.allocation import AllocationModel
from replan_solver.paper.assignment import Expression
from replan_solver.rules.fixed import FixedStarts


class OutOfTime(Exception):
    pass


@dataclass(frozen=True, slots=True)
class Subset:
    """Foreground constraints: a conflict among them, or a correction."""

    tasks: tuple[int, ...]
    """(1) The task is allocated."""
    groups: tuple[tuple[int, ...], ...]
    """(3) The group shares a team."""
    overlaps: tuple[tuple[int, tuple[int, ...]], ...]
    """(4) The team does at most one of these tasks."""
    minimal: bool
    smallest: bool
    timed_out: bool
    """A conflict that timed out is empty unless one was known by then."""

    @property
    def size(self) -> int:
        return len(self.tasks) + len(self.groups) + len(self.overlaps)


def best_solver() -> str:
    """Exact keeps what it has learned between questions. OR-Tools starts each one afresh."""
    return "exact" if cp.SolverLookup.lookup("exact").supported() else "ortools"


def run(solver: Any, deadline: Deadline, assumptions: list[Expression] | None = None) -> ExitStatus:
    if (seconds := deadline.remaining()) == 0:
        return ExitStatus.UNKNOWN
    options = {"num_workers": 1, "catch_sigint_signal": False} if solver.name == "ortools" else {}
    solver.solve(time_limit=seconds, assumptions=assumptions, **options)
    return solver.status().exitstatus


class Foreground:
    """Constraints are numbered: first the tasks, then the groups, then the overlaps where those are foreground."""

    def __init__(self, fixed: FixedStarts, deadline: Deadline, solver: str | None, *, overlaps: bool) -> None:
        self.deadline = deadline
        model = AllocationModel(fixed.problem, fixed.domains, {task: span.start for task, span in fixed.spans.items()})
        self.tasks, self.groups = model.task_is_done(), model.group_shares_a_team()
        one_at_a_time = model.team_does_one_task_at_a_time()
        self.overlaps = one_at_a_time if overlaps else {}
        self.constraints = [*self.tasks.values(), *self.groups.values(), *self.overlaps.values()]
        self.switches = [cp.boolvar(name=f"switch[{number}]") for number in range(len(self.constraints))]
        self.numbers = {switch.name: number for number, switch in enumerate(self.switches)}
        self.solver = cp.SolverLookup.get(solver or best_solver())
        posts = [
            *model.done_means_one_team().values(),
            *(() if overlaps else one_at_a_time.values()),
            *model.links_hold().values(),
            *model.needs_hold().values(),
            *model.vehicles_suffice().values(),
            *(switch.implies(rule) for switch, rule in zip(self.switches, self.constraints, strict=True)),
        ]
        # Translating a whole day takes seconds, so the time limit covers it. `run` then answers nothing.
        for first in range(0, len(posts), 50):
            if not deadline.passed():
                self.solver.add(posts[first : first + 50])
        if not deadline.passed() and self.switches:
            self.solver.solution_hint(self.switches, [1] * len(self.switches))

    @property
    def everything(self) -> set[int]:
        return set(range(len(self.constraints)))

    def hold(self, numbers: Iterable[int]) -> bool:
        status = run(self.solver, self.deadline, [self.switches[number] for number in sorted(numbers)])
        if status is ExitStatus.UNKNOWN:
            raise OutOfTime
        return status is not ExitStatus.UNSATISFIABLE

    def core(self) -> set[int]:
        """Of the constraints that last failed to hold, those that the solver blames."""
        return {self.numbers[switch.name] for switch in self.solver.get_core()}

    def satisfied(self) -> set[int]:
        """The constraints that the last solution obeys, switched on or not."""
        return {number for number, rule in enumerate(self.constraints) if rule.value()}

    def subset(self, numbers: Collection[int], *, timed_out: bool = False, optimal: bool = False) -> Subset:
        groups_from, overlaps_from = len(self.tasks), len(self.tasks) + len(self.groups)
        return Subset(
            tuple(task for number, task in enumerate(self.tasks) if number in numbers),
            tuple(group for number, group in enumerate(self.groups, groups_from) if number in numbers),
            tuple(overlap for number, overlap in enumerate(self.overlaps, overlaps_from) if number in numbers),
            minimal=not timed_out,
            smallest=not timed_out and (optimal or len(numbers) == 1),
            timed_out=timed_out,
        )
