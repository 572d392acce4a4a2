"""The paper's scheduling model and its cumulative relaxation (section 3.2). Numbers are the paper's constraints."""

import cpmpy as cp

from replan_solver.exact.planning.staffing import Staffing
from replan_solver.model.measures import Measure, applicable
from replan_solver.model.problem import Link
from replan_solver.model.spans import Span, subtract
from replan_solver.paper.assignment import Assignment, Expression
from replan_solver.paper.options import RuleUnknownError


class SchedulingModel(Assignment):
    def __init__(self, staffing: Staffing) -> None:
        if applicable(staffing.problem, [Measure.LATENESS]):
            raise RuleUnknownError("the paper's scheduling model has no lateness")
        able = {task: staffing.domains.starts[task] for task in staffing.starts}
        super().__init__(staffing.problem, staffing.domains, able)
        self.duration = {task: staffing.problem.tasks[task].duration for task in staffing.starts}
        self.window = {task: Span(starts[0].start, starts[-1].end) for task, starts in staffing.starts.items()}
        self.start = {t: cp.intvar(span.start, span.end - 1, name=f"start[{t}]") for t, span in self.window.items()}
        """The bounds are constraint (8)."""

    def rules(self) -> list[Expression]:
        """Every constraint but (1)."""
        return [
            *self.done_means_one_team().values(),
            *self.group_shares_a_team().values(),
            *self.team_does_one_task_at_a_time().values(),
            *self.team_is_at_work(),
            *self.links_hold().values(),
            *self.needs_hold().values(),
            *self.vehicles_suffice().values(),
        ]

    def team_does_one_task_at_a_time(self) -> dict[int, Expression]:
        """(7), with an optional interval for each task and team."""
        found = {}
        for team in range(len(self.problem.teams)):
            if tasks := [task for task, on in self.on.items() if team in on]:
                found[team] = cp.NoOverlapOptional(
                    [self.start[task] for task in tasks],
                    [self.duration[task] for task in tasks],
                    is_present=[self.on[task][team] for task in tasks],
                )
        return found

    def team_is_at_work(self) -> list[Expression]:
        """The off-hours of (7), as starts that a team cannot offer. Outages, closures and the past are among them."""
        return [
            on.implies((self.start[task] < gap.start) | (self.start[task] >= gap.end))
            for task, teams in self.on.items()
            for team, on in teams.items()
            for gap in subtract([self.window[task]], self.domains.starts[task][team])
        ]

    def links_hold(self) -> dict[Link, Expression]:
        """(9)."""
        return {
            link: (self.done[link.first] & self.done[link.second]).implies(
                self.start[link.first] + self.duration[link.first] <= self.start[link.second]
            )
            for link in self.domains.links
            if link.first in self.start and link.second in self.start
        }

    def vehicles_suffice(self) -> dict[int, Expression]:
        found = {}
        for index, pool in enumerate(self.domains.pools):
            uses = [
                (self.start[task], self.duration[task], count, self.done[task])
                for task, count in pool.demand.items()
                if task in self.start
            ]
            if uses:
                uses += [(span.start, span.end - span.start, count, cp.BoolVal(True)) for span, count in pool.taken]
                starts, durations, counts, present = map(list, zip(*uses, strict=True))
                found[index] = cp.CumulativeOptional(starts, durations, None, counts, pool.size, present)
        return found

    def relaxation(self) -> tuple[list[Expression], Expression]:
        """The teams as one pool, with no skills or calendars: its constraints but (1), and the size of the pool."""
        size = cp.intvar(0, len(self.problem.teams), name="pool")
        starts, durations, done = (list(values.values()) for values in (self.start, self.duration, self.done))
        return [cp.CumulativeOptional(starts, durations, None, 1, size, done), *self.links_hold().values()], size
