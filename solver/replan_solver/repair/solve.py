"""Repairs a schedule in all orders at once, and looks for the concessions that would save more."""

from collections.abc import Callable
from dataclasses import replace

from replan_solver.deadline import Deadline
from replan_solver.exact.ledger import Ledger
from replan_solver.model.measures import measure
from replan_solver.model.orders import Order
from replan_solver.model.problem import Problem, Schedule
from replan_solver.model.repairs import Alternative, Method, Repair, RepairOptions
from replan_solver.portfolio.leeway import SAVING, Leeway
from replan_solver.portfolio.solve import Portfolio
from replan_solver.portfolio.ties import finds_again, grant
from replan_solver.repair.concessions import FEW_TASKS, call_in, end_late
from replan_solver.rules.alternatives import alternatives
from replan_solver.rules.domains import outline
from replan_solver.rules.fairness import over_all_teams
from replan_solver.rules.fallback import drop_hit
from replan_solver.search.layout import Layout

_GIVING_WAY = (0.45, 0.8)
"""Of the time that is left: before the other measures have their turn, and after it, if they leave any."""
_CONCESSIONS_AT = (0.3, 0.75)
_CONCESSION_SHARE = 0.08
"""Of the time box: when they are sought unless all is proved sooner, and the most that each may take."""
_SHARE_OF_FEW_TASKS = 0.45
"""CP-SAT can settle whether so few can be saved. That comes before any proof, which would compete for its time."""
_STEPS_BEFORE_CONCESSIONS = 1000
"""So that a good repair is on show meanwhile."""

Concession = Callable[[Problem, Order, Schedule, int, Deadline], Alternative | None]


def repair(
    problem: Problem, options: RepairOptions, deadline: Deadline, on_improve: Callable[[Repair], None] | None = None
) -> Repair:
    """Never worse than dropping what was hit. `on_improve` runs on the caller's thread, and must return quickly."""
    options = replace(options, orders=tuple(order.on(problem) for order in options.orders))
    if options.method is Method.PAPER:
        from replan_solver.paper.repair import paper_repair

        return paper_repair(problem, options, deadline, on_improve)
    run = _Run(problem, options, deadline, on_improve)
    run.publish()
    for share in _GIVING_WAY:
        run.give_way(deadline.share(share))
        run.optimise()
        if run.leeway.costs_nothing(run.portfolio.leader()) or deadline.passed() or options.steps is not None:
            break
    run.concede(deadline.remaining())
    if options.settle_ties:
        run.settle_ties()
    return run.result()


def _last_proposed(problem: Problem, options: RepairOptions) -> list[Schedule]:
    """For each order, what still holds of the last proposal's schedule that suits it best. Empty if there is none."""
    kept = (drop_hit(problem, schedule) for schedule in dict.fromkeys(options.previous))
    measured = {schedule: measure(problem, schedule) for schedule in kept}
    return [min(measured, key=lambda kept: order.key(measured[kept])) for order in options.orders if measured]


class _Run:
    def __init__(
        self, problem: Problem, options: RepairOptions, deadline: Deadline, on_improve: Callable[[Repair], None] | None
    ) -> None:
        self.options, self.deadline, self.on_improve = options, deadline, on_improve
        self.began, self.box = deadline.clock(), deadline.remaining()
        self.leeway = Leeway(problem, options.decision_time, options.seed)
        self._lay_out()
        self.portfolio = self._new_portfolio()
        self.earlier_steps = 0
        self.conceded: dict[Concession, Alternative | None] = {call_in: None, end_late: None}
        self.searched_from: dict[Concession, Schedule] = {}
        """The schedule from which each was last sought to the end."""
        self.due = [self.began + share * self.box for share in _CONCESSIONS_AT]
        self.published: Repair | None = None

    def publish(self) -> None:
        if self.on_improve is not None:
            result = self.result()
            if self.published is None or result.alternatives != self.published.alternatives:
                self.published = result
                self.on_improve(result)

    def give_way(self, deadline: Deadline) -> None:
        """Goes on with less time to decide, if that saves a task."""
        leeway, before, leader = self.leeway, self.leeway.problem, self.portfolio.leader()
        if leeway.costs_nothing(leader) or deadline.passed():
            return
        saved = leeway.give_way(leader, deadline, self.options.cores, self.options.steps)
        if leeway.problem is not before:
            self._lay_out()
            self._go_on_with(self._new_portfolio())
        self.portfolio.offer(saved)
        if leeway.minutes and leeway.costs_nothing(saved):
            grant(self.ledger, leeway.problem, [(saved, SAVING)])
        self.publish()

    def optimise(self) -> None:
        if self.options.steps is None:
            if self._few and self.options.reserves and None in self.portfolio.leader():
                self.portfolio.search_repeatably(_STEPS_BEFORE_CONCESSIONS, self.publish)
                self.concede(_SHARE_OF_FEW_TASKS * self.box)
                self.publish()
            self.portfolio.search_and_prove(self.options.cores, self.publish, self._concede_when_due)
        else:
            self.portfolio.search_repeatably(self.options.steps, self.publish)

    def concede(self, seconds: float) -> None:
        """Looks for each concession that is not in hand, or no longer saves a task, for at most `seconds`."""
        if not self.options.reserves or None not in (leader := self.portfolio.leader()):
            return
        loss = self.leeway.loss
        for seek, found in self.conceded.items():
            last = self.searched_from.get(seek)
            in_vain = found is None and last is not None and loss(last) == loss(leader)
            # However short the time box, each is sought once.
            out_of_time = self.deadline.passed() and len(self.due) < len(_CONCESSIONS_AT)
            if not (in_vain or out_of_time or self._saving(found, leader)):
                self.conceded[seek] = self._seek(seek, leader, self.deadline.within(seconds).share(0.9))

    def settle_ties(self) -> None:
        if self.deadline.passed() or not all(proof.optimal for _, proof in self.portfolio.bests()):
            return
        if finds_again(fresh := self._new_portfolio()):
            self._go_on_with(fresh)
        leader = self.portfolio.leader()
        for seek, found in self.conceded.items():
            if found and self.searched_from.get(seek) != leader and not self.deadline.passed():
                again = self._seek(seek, leader, self.deadline.share(0.5))
                if again and self.leeway.loss(again.schedule) <= self.leeway.loss(found.schedule):
                    self.conceded[seek] = again

    def result(self) -> Repair:
        bests = [(best, self.leeway.under_the_rules(best, proof)) for best, proof in self.portfolio.bests()]
        reserve, late = (self._saving(found, bests[0][0]) for found in self.conceded.values())
        seconds, steps = self.deadline.clock() - self.began, self.earlier_steps + self.portfolio.steps
        return Repair(alternatives(self.layout.problem, bests), reserve, seconds, steps, late, self.leeway.minutes)

    @property
    def _few(self) -> bool:
        return len(self.layout.tasks) <= FEW_TASKS

    def _lay_out(self) -> None:
        problem = over_all_teams(self.leeway.problem, self.options.orders)
        self.layout, self.ledger = Layout(outline(problem)), Ledger(problem)

    def _new_portfolio(self) -> Portfolio:
        problem, options = self.layout.problem, self.options
        starts = drop_hit(problem), _last_proposed(problem, options)
        return Portfolio(self.layout, options.orders, self.deadline, options.seed, *starts, ledger=self.ledger)

    def _go_on_with(self, portfolio: Portfolio) -> None:
        self.earlier_steps += self.portfolio.steps
        self.portfolio = portfolio

    def _concede_when_due(self) -> None:
        if self.due and self.deadline.clock() > self.due[0]:
            self.concede((_SHARE_OF_FEW_TASKS if self._few else _CONCESSION_SHARE) * self.box)
            self.due.pop(0)

    def _seek(self, seek: Concession, leader: Schedule, deadline: Deadline) -> Alternative | None:
        """With the time to decide, and then without it if tasks are still lost."""
        leeway, order, seed = self.leeway, self.options.orders[0], self.options.seed
        until = deadline.share(0.5) if leeway.minutes else deadline
        found = seek(leeway.problem, order, leader, seed, until)
        in_full = not until.passed()
        if found and not (found.called_in or found.overdue):
            self.portfolio.offer(found.schedule)
            return None
        if leeway.minutes and (found is None or None in found.schedule):
            hurried = seek(leeway.rules, order, drop_hit(leeway.rules, leader), seed, deadline)
            if self._saving(hurried, found.schedule if found else leader):
                found = hurried
        if in_full and not deadline.passed():
            self.searched_from[seek] = leader
        return found

    def _saving(self, found: Alternative | None, schedule: Schedule) -> Alternative | None:
        concedes = found and (found.called_in or found.overdue)
        return found if found and concedes and self.leeway.loss(found.schedule) < self.leeway.loss(schedule) else None
