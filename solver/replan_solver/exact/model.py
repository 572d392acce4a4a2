"""The one CP-SAT model: its variables, and what the rules need to post themselves. It has no objective."""

from collections import Counter
from collections.abc import Mapping, Sequence

from ortools.sat.python import cp_model

from replan_solver.model.problem import Problem, Schedule, Slot
from replan_solver.model.spans import Span, merge
from replan_solver.rules import calendar, groups, links, sequence, vehicles
from replan_solver.rules.cliques import cliques
from replan_solver.rules.domains import Domains, Starts

_RULES = (calendar, sequence, groups, links, vehicles)


class Model:
    """Its solutions are the valid schedules within `domains`. Any task may be dropped. See `Posting`."""

    def __init__(self, problem: Problem, domains: Domains, *, relaxed: bool = False) -> None:
        self.problem, self.domains, self.relaxed = problem, domains, relaxed
        self.model = model = cp_model.CpModel()
        self.done: dict[int, cp_model.IntVar] = {}
        self.on: dict[int, dict[int, cp_model.IntVar]] = {}
        self.start: dict[int, cp_model.IntVar | int] = {}
        self.starts: dict[int, Starts] = {}
        self.legs: list[tuple[cp_model.IntVar, int]] | None = None
        for task, teams in enumerate(domains.starts):
            if teams:
                self.starts[task] = starts = tuple(merge(span for spans in set(teams.values()) for span in spans))
                moves = starts[-1].end - starts[0].start > 1
                self.start[task] = model.new_int_var_from_domain(_domain(starts), "") if moves else starts[0].start
                self.done[task] = done = model.new_bool_var("")
                self.on[task] = {team: model.new_bool_var("") if len(teams) > 1 else done for team in teams}
        self.fixed = all(isinstance(start, int) for start in self.start.values())
        for rule in _RULES:
            rule.post(self)

    def read(self, solver: cp_model.CpSolver | cp_model.CpSolverSolutionCallback) -> Schedule:
        slots = [task.fact for task in self.problem.tasks]
        for task, teams in self.on.items():
            for team, on in teams.items():
                if solver.boolean_value(on):
                    slots[task] = Slot(team, solver.value(self.start[task]))
        return tuple(slots)

    def hint(self, schedule: Schedule) -> None:
        self.model.clear_hints()  # type: ignore[no-untyped-call]
        for task, teams in self.on.items():
            slot = schedule[task]
            self.model.add_hint(self.done[task], slot is not None)
            if not isinstance(start := self.start[task], int):
                self.model.add_hint(start, slot.start if slot else self.starts[task][0].start)
            for team, on in teams.items() if len(teams) > 1 else ():
                self.model.add_hint(on, slot is not None and slot.team == team)

    def interval(self, task: int, present: cp_model.IntVar) -> cp_model.IntervalVar:
        duration = self.problem.tasks[task].duration
        return self.model.new_optional_fixed_size_interval_var(self.start[task], duration, present, "")

    def starts_within(self, task: int, starts: Starts, condition: cp_model.IntVar) -> None:
        self.model.add_linear_expression_in_domain(self.start[task], _domain(starts)).only_enforce_if(condition)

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
    tasks_of = Counter(team for teams in domains.starts for team in teams) if problem.travel else {}
    return sum(count * count for count in tasks_of.values())


def _domain(starts: Starts) -> cp_model.Domain:
    return cp_model.Domain.from_intervals([[span.start, span.end - 1] for span in starts])
