"""The rules of a schedule as a CP-SAT model, with one optional interval for each task and team."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from ortools.sat.python import cp_model

from replan_solver.model.problem import Problem, Schedule, Slot
from replan_solver.model.spans import Span, merge
from replan_solver.rules.domains import Domains


def start_domain(spans: Iterable[Span]) -> cp_model.Domain:
    return cp_model.Domain.from_intervals([[span.start, span.end - 1] for span in spans])


class ScheduleModel:
    """Has no objective, and lets any task be dropped.

    `done`, `on` and `start` hold only the tasks that some team can do, so they hold no facts.
    """

    def __init__(self, problem: Problem, domains: Domains) -> None:
        self.problem = problem
        self.domains = domains
        self.model = cp_model.CpModel()
        self.done: dict[int, cp_model.IntVar] = {}
        self.on: dict[int, dict[int, cp_model.IntVar]] = {}
        self.start: dict[int, cp_model.IntVar] = {}
        self.spans: dict[int, list[Span]] = {}
        """Each task's starts on any team."""
        self._task_has_one_team_and_a_start_that_it_offers()
        self._team_does_one_task_at_a_time()
        self._group_shares_a_team()
        self._links_hold()
        self._vehicles_suffice()

    def read(self, solver: cp_model.CpSolver | cp_model.CpSolverSolutionCallback) -> Schedule:
        slots = [task.fact for task in self.problem.tasks]
        for task, teams in self.on.items():
            for team, chosen in teams.items():
                if solver.boolean_value(chosen):
                    slots[task] = Slot(team, solver.value(self.start[task]))
        return tuple(slots)

    def hint(self, schedule: Schedule) -> None:
        self.model.clear_hints()  # type: ignore[no-untyped-call]
        for task, teams in self.on.items():
            slot = schedule[task]
            self.model.add_hint(self.done[task], slot is not None)
            self.model.add_hint(self.start[task], slot.start if slot else self.spans[task][0].start)
            for team, chosen in teams.items():
                self.model.add_hint(chosen, slot is not None and slot.team == team)

    def interval(self, task: int, present: cp_model.IntVar) -> cp_model.IntervalVar:
        duration = self.problem.tasks[task].duration
        return self.model.new_optional_fixed_size_interval_var(self.start[task], duration, present, "")

    def share(self, demand: Mapping[int, int], taken: Sequence[tuple[Span, int]], size: int) -> None:
        """The tasks that are done use no more of a resource than its size less what is taken."""
        if sum(demand.values()) + max((count for _, count in taken), default=0) > size:
            intervals = [self.interval(task, self.done[task]) for task in demand]
            intervals += [self.model.new_fixed_size_interval_var(s.start, s.end - s.start, "") for s, _ in taken]
            self.model.add_cumulative(intervals, [*demand.values(), *(count for _, count in taken)], size)

    def _task_has_one_team_and_a_start_that_it_offers(self) -> None:
        for task, offers in enumerate(self.domains.starts):
            if not offers:
                continue
            self.spans[task] = merge(span for starts in set(offers.values()) for span in starts)
            self.start[task] = self.model.new_int_var_from_domain(start_domain(self.spans[task]), "")
            self.done[task] = self.model.new_bool_var("")
            self.on[task] = {team: self.model.new_bool_var("") for team in offers}
            self.model.add_exactly_one([~self.done[task], *self.on[task].values()])
            for team, starts in offers.items():
                if list(starts) != self.spans[task]:
                    offered = self.model.add_linear_expression_in_domain(self.start[task], start_domain(starts))
                    offered.only_enforce_if(self.on[task][team])

    def _team_does_one_task_at_a_time(self) -> None:
        intervals = defaultdict(list)
        for task, teams in self.on.items():
            for team, chosen in teams.items():
                intervals[team].append(self.interval(task, chosen))
        for of_team in intervals.values():
            self.model.add_no_overlap(of_team)

    def _group_shares_a_team(self) -> None:
        for group in self.domains.groups:
            members = [self.on[task] for task in group if task in self.on]
            taken = {team: self.model.new_bool_var("") for team in sorted({team for on in members for team in on})}
            self.model.add_at_most_one(taken.values())
            for on in members:
                for team, chosen in on.items():
                    self.model.add_implication(chosen, taken[team])

    def _links_hold(self) -> None:
        for first, second, needs, *_ in self.domains.links:
            if second not in self.done:
                continue
            if needs:
                self.model.add(self.done[second] <= self.done.get(first, 0))
            if first in self.done:
                ordered = self.model.add(self.start[first] + self.problem.tasks[first].duration <= self.start[second])
                ordered.only_enforce_if(self.done[first], self.done[second])

    def _vehicles_suffice(self) -> None:
        for pool in self.domains.pools:
            self.share({task: n for task, n in pool.demand.items() if task in self.done}, pool.taken, pool.size)
