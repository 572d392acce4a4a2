"""The CP-SAT model as a rule sees it. OR-Tools is named for the type checker only: checking must not load it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from replan_solver.model.problem import Problem
from replan_solver.model.spans import Span

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, Domain, IntervalVar, IntVar, LinearExprT

    from replan_solver.rules.domains import Domains, Starts


class Resting(NamedTuple):
    """A break between two stops. It is not `on` where a task pauses for it."""

    starts: Starts
    duration: int
    start: IntVar | int
    on: IntVar


class Posting(Protocol):
    problem: Problem
    domains: Domains
    model: CpModel
    done: dict[int, IntVar]
    on: dict[int, dict[int, IntVar]]
    start: dict[int, IntVar | int]
    starts: dict[int, Starts]
    """These four hold the tasks that some team can do, and so no facts. `starts` are those on any team."""
    lead: dict[int, dict[int, IntVar]]
    """As `on`, for the one team that leads."""
    pause: dict[int, IntVar]
    """The minutes, for the tasks that can pause."""
    hosts: dict[tuple[int, int], list[IntVar]]
    """By team and rest: the literals with which a task pauses for it."""
    breaks: dict[int, list[Resting]]
    relaxed: bool
    """Travel only keeps pairs of stops apart. With short cuts in the matrix, that holds whatever lies between them."""
    legs: list[tuple[IntVar, int]] | None
    """The ways that teams may take, with their minutes. None until the routes are posted."""
    arrivals: dict[tuple[int, int], LinearExprT]
    """By team and start of a fixed stop: the minutes of the way to it, as far as the routes are posted."""

    @property
    def fixed(self) -> bool:
        """All that takes a team's time has a single start and end."""

    def go_on(self) -> None:
        """For a rule that takes long to post, to call on the way. It holds the GIL, which the next solve needs."""

    def start_among(self, starts: Starts) -> IntVar | int: ...

    def domain(self, starts: Sequence[Span]) -> Domain: ...

    def end(self, task: int) -> LinearExprT: ...

    def interval(self, task: int, present: IntVar) -> IntervalVar: ...

    def starts_within(self, task: int, starts: Starts, condition: IntVar) -> None: ...

    def share(self, demand: Mapping[int, int], taken: Sequence[tuple[Span, int]], size: int) -> None: ...
