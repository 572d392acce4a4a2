"""The paper's allocation model (section 3.1): teams for tasks whose starts are fixed."""

from collections import defaultdict
from collections.abc import Mapping

import cpmpy as cp

from replan_solver.model.problem import Link, Problem
from replan_solver.model.spans import Span
from replan_solver.paper.assignment import Assignment, Expression
from replan_solver.rules.cliques import cliques
from replan_solver.rules.domains import Domains, allows


class AllocationModel(Assignment):
    def __init__(self, problem: Problem, domains: Domains, starts: Mapping[int, int]) -> None:
        """`starts` has the start of each task that takes part, and names no fact. All other tasks are dropped."""
        self.start, self.spans = starts, {task: problem.tasks[task].span(start) for task, start in starts.items()}
        able = {
            task: [team for team, offered in domains.starts[task].items() if allows(offered, start)]
            for task, start in starts.items()
        }
        super().__init__(problem, domains, able)

    def rules(self) -> list[Expression]:
        """Every constraint but (1)."""
        return [
            *self.done_means_one_team().values(),
            *self.group_shares_a_team().values(),
            *self.team_does_one_task_at_a_time().values(),
            *self.links_hold().values(),
            *self.needs_hold().values(),
            *self.vehicles_suffice().values(),
        ]

    def team_does_one_task_at_a_time(self) -> dict[tuple[int, tuple[int, ...]], Expression]:
        """(4), for each team and each maximal clique of the tasks that it can do."""
        able: dict[int, dict[int, Span]] = defaultdict(dict)
        for task, on in self.on.items():
            for team in on:
                able[team][task] = self.spans[task]
        return {
            (team, clique): cp.sum([self.on[task][team] for task in clique]) <= 1
            for team in sorted(able)
            for clique in cliques(able[team])
            if len(clique) > 1
        }

    def links_hold(self) -> dict[Link, Expression]:
        """Where the fixed starts break a link, one of its tasks is dropped."""
        links = (link for link in self.domains.links if link.first in self.spans and link.second in self.spans)
        broken = (link for link in links if self.spans[link.first].end > self.start[link.second])
        return {link: ~self.done[link.first] | ~self.done[link.second] for link in broken}

    def vehicles_suffice(self) -> dict[tuple[int, int], Expression]:
        """For each pool, by its index in the domains, and each minute at which a shortage could begin."""
        found = {}
        for index, pool in enumerate(self.domains.pools):
            spans = {task: self.spans[task] for task in pool.demand if task in self.spans}
            for minute in sorted({span.start for span in spans.values()} | {span.start for span, _ in pool.taken}):
                users = [task for task, span in spans.items() if span.start <= minute < span.end]
                if sum(pool.demand[task] for task in users) > (free := pool.free_at(minute)):
                    found[index, minute] = cp.sum([pool.demand[task] * self.done[task] for task in users]) <= free
        return found
