"""The one CP-SAT model: its variables, and what the rules need to post themselves. It has no objective."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

from ortools.sat.python import cp_model

from replan_solver.deadline import CancelledError, never
from replan_solver.model.problem import Problem, Schedule, Slot
from replan_solver.model.spans import Span, merge
from replan_solver.rules import breaks, calendar, groups, links, resuming, sequence, teams, vehicles
from replan_solver.rules.cliques import cliques
from replan_solver.rules.domains import Domains, Starts
from replan_solver.rules.posting import Resting
from replan_solver.rules.teams import led

_RULES = (teams, calendar, resuming, breaks, sequence, groups, links, vehicles)
"""Those that add variables come before those that use them."""


class Model:
    """Its solutions are the valid schedules within `domains`. Any task may be dropped. See `Posting`."""

    def __init__(
        self, problem: Problem, domains: Domains, *, relaxed: bool = False, cancelled: Callable[[], bool] = never
    ) -> None:
        """Building it, or a measure of it, raises CancelledError soon after `cancelled` says so."""
        self.problem, self.domains, self.relaxed, self._cancelled = problem, domains, relaxed, cancelled
        self.model = model = cp_model.CpModel()
        self.done: dict[int, cp_model.IntVar] = {}
        self.on: dict[int, dict[int, cp_model.IntVar]] = {}
        self.start: dict[int, cp_model.IntVar | int] = {}
        self.starts: dict[int, Starts] = {}
        self.legs: list[tuple[cp_model.IntVar, int]] | None = None
        self.arrivals: dict[tuple[int, int], cp_model.LinearExprT] = {}
        self.lead: dict[int, dict[int, cp_model.IntVar]] = {}
        self.pause: dict[int, cp_model.IntVar] = {}
        self.hosts: dict[tuple[int, int], list[cp_model.IntVar]] = defaultdict(list)
        self.breaks: dict[int, list[Resting]] = defaultdict(list)
        self._ends: dict[int, cp_model.IntVar] = {}
        for task, able in enumerate(domains.starts):
            if able:
                self.starts[task] = starts = tuple(merge(span for spans in set(able.values()) for span in spans))
                self.start[task] = self.start_among(starts)
                self.done[task] = done = model.new_bool_var("")
                self.on[task] = {team: model.new_bool_var("") if len(able) > 1 else done for team in able}
        for rule in _RULES:
            self.go_on()
            rule.post(self)

    def go_on(self) -> None:
        if self._cancelled():
            raise CancelledError

    @cached_property
    def fixed(self) -> bool:
        return not (self.pause or self.breaks) and all(isinstance(start, int) for start in self.start.values())

    def start_among(self, starts: Starts) -> cp_model.IntVar | int:
        moves = starts[-1].end - starts[0].start > 1
        return self.model.new_int_var_from_domain(self.domain(starts), "") if moves else starts[0].start

    def domain(self, starts: Sequence[Span]) -> cp_model.Domain:
        return cp_model.Domain.from_intervals([[span.start, span.end - 1] for span in starts])

    def last_end(self, task: int) -> int:
        longest = self.pause[task].domain.max() if task in self.pause else 0
        return self.starts[task][-1].end - 1 + self.problem.tasks[task].duration + longest

    def end(self, task: int) -> cp_model.LinearExprT:
        duration = self.problem.tasks[task].duration
        if task not in self.pause:
            return self.start[task] + duration
        if task not in self._ends:
            self._ends[task] = self.model.new_int_var(self.starts[task][0].start + duration, self.last_end(task), "")
            self.model.add(self._ends[task] == self.start[task] + duration + self.pause[task])
        return self._ends[task]

    def read(self, solver: cp_model.CpSolver | cp_model.CpSolverSolutionCallback) -> Schedule:
        slots = [task.fact for task in self.problem.tasks]
        for task, leads in self.lead.items():
            for team in (team for team, on in leads.items() if solver.boolean_value(on)):
                slot = Slot(team, solver.value(self.start[task]), pause=solver.value(self.pause.get(task, 0)))
                if leads is not self.on[task]:
                    slot = slot.given_to((team, *(w for w, on in self.on[task].items() if solver.boolean_value(on))))
                    slot = led(self.problem, task, slot, self.domains.outline.leads[task])
                slots[task] = slot
        return tuple(slots)

    def hint(self, schedule: Schedule) -> None:
        self.model.clear_hints()  # type: ignore[no-untyped-call]
        for task, able in self.on.items():
            slot = schedule[task]
            self.model.add_hint(self.done[task], slot is not None)
            if not isinstance(start := self.start[task], int):
                self.model.add_hint(start, slot.start if slot else self.starts[task][0].start)
            for team, on in able.items() if len(able) > 1 else ():
                self.model.add_hint(on, slot is not None and team in slot.teams)

    def interval(self, task: int, present: cp_model.IntVar) -> cp_model.IntervalVar:
        duration = self.problem.tasks[task].duration
        if task in self.pause:
            length = duration + self.pause[task]
            return self.model.new_optional_interval_var(self.start[task], length, self.end(task), present, "")
        return self.model.new_optional_fixed_size_interval_var(self.start[task], duration, present, "")

    def starts_within(self, task: int, starts: Starts, condition: cp_model.IntVar) -> None:
        self.model.add_linear_expression_in_domain(self.start[task], self.domain(starts)).only_enforce_if(condition)

    def share(self, demand: Mapping[int, int], taken: Sequence[tuple[Span, int]], size: int) -> None:
        """The tasks that are done use no more of a resource than its size less what is taken."""
        if sum(demand.values()) + max((count for _, count in taken), default=0) <= size:
            return
        if not self.fixed:
            intervals = [self.interval(task, self.done[task]) for task in demand]
            intervals += [self.model.new_fixed_size_interval_var(s.start, s.end - s.start, "") for s, _ in taken]
            self.model.add_cumulative(intervals, [*demand.values(), *(count for _, count in taken)], size)
            return
        spans = {task: self.problem.tasks[task].span(self.starts[task][0].start) for task in demand}
        for clique in cliques(spans | {~index: span for index, (span, _) in enumerate(taken)}):
            room = size - sum(taken[~index][1] for index in clique if index < 0)
            if sum(demand.get(task, 0) for task in clique) > room:
                self.model.add(sum(demand[task] * self.done[task] for task in clique if task >= 0) <= room)


def arcs(problem: Problem, domains: Domains) -> int:
    """Roughly what travel adds to a model's size: for each team, the ordered pairs of tasks that it can do."""
    tasks_of = Counter(team for able in domains.starts for team in able) if problem.travel else {}
    return sum(count * count for count in tasks_of.values())
