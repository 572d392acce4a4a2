"""The CP-SAT model as a rule sees it. OR-Tools is named for the type checker only: checking must not load it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Protocol

from replan_solver.model.problem import Problem
from replan_solver.model.spans import Span

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar

    from replan_solver.rules.domains import Domains, Starts


class Posting(Protocol):
    problem: Problem
    domains: Domains
    model: CpModel
    done: dict[int, IntVar]
    on: dict[int, dict[int, IntVar]]
    start: dict[int, IntVar | int]
    starts: dict[int, Starts]
    """These four hold the tasks that some team can do, and so no facts. `starts` are those on any team."""
    fixed: bool
    """Every task has a single start."""
    relaxed: bool
    """Travel only keeps pairs of stops apart. With short cuts in the matrix, that holds whatever lies between them."""
    legs: list[tuple[IntVar, int]] | None
    """The ways that teams may take, with their minutes. None until the routes are posted."""

    def interval(self, task: int, present: IntVar) -> IntervalVar: ...

    def starts_within(self, task: int, starts: Starts, condition: IntVar) -> None: ...

    def share(self, demand: Mapping[int, int], taken: Sequence[tuple[Span, int]], size: int) -> None: ...
