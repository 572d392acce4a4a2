"""Repairs a schedule in all orders at once, and looks for the concessions that would save more."""

from collections.abc import Callable
from dataclasses import replace

from replan_solver.deadline import Deadline
from replan_solver.model.measures import measure
from replan_solver.model.problem import Problem, Schedule
from replan_solver.model.repairs import Alternative, Method, Repair, RepairOptions
from replan_solver.portfolio.solve import Portfolio
from replan_solver.repair.concessions import call_in, end_late
from replan_solver.rules.alternatives import alternatives
from replan_solver.rules.domains import outline
from replan_solver.rules.fallback import drop_hit
from replan_solver.search.layout import Layout

_CONCESSIONS_AT = 0.6
_CONCESSION_SHARE = 0.08
"""Of the time box: when they are sought unless all is proved sooner, and the most that each may take."""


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
    if options.steps is None:
        run.portfolio.search_and_prove(options.cores, run.publish, run.concede_when_due)
    else:
        run.portfolio.search_repeatably(options.steps, run.publish)
    run.concede(deadline.remaining())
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
        self.problem, self.options, self.deadline, self.on_improve = problem, options, deadline, on_improve
        self.began, self.box = deadline.clock(), deadline.remaining()
        starts = drop_hit(problem), _last_proposed(problem, options)
        self.portfolio = Portfolio(Layout(outline(problem)), options.orders, deadline, options.seed, *starts)
        self.reserve: Alternative | None = None
        self.late: Alternative | None = None
        self.conceded = False
        self.published: Repair | None = None

    def publish(self) -> None:
        if self.on_improve is not None:
            result = self.result()
            if self.published is None or result.alternatives != self.published.alternatives:
                self.published = result
                self.on_improve(result)

    def concede_when_due(self) -> None:
        if not self.conceded and self.deadline.clock() > self.began + _CONCESSIONS_AT * self.box:
            self.conceded = True
            self.concede(_CONCESSION_SHARE * self.box)

    def concede(self, seconds: float) -> None:
        """Looks for each concession that is not in hand, or no longer saves a task, for at most `seconds`."""
        if self.options.reserves and not self.deadline.passed():
            schedule = self.portfolio.leader()
            loss = measure(self.problem, schedule).loss
            asked = self.problem, self.options.orders[0], schedule, self.options.seed
            self.reserve = _saving(self.reserve, loss) or call_in(*asked, self.deadline.within(seconds).share(0.9))
            self.late = _saving(self.late, loss) or end_late(*asked, self.deadline.within(seconds))
            for found in (self.reserve, self.late):
                if found and not (found.called_in or found.overdue):
                    self.portfolio.offer(found.schedule)

    def result(self) -> Repair:
        found = alternatives(self.problem, self.portfolio.bests())
        loss, seconds = found[0].measures.loss, self.deadline.clock() - self.began
        return Repair(found, _saving(self.reserve, loss), seconds, self.portfolio.steps, _saving(self.late, loss))


def _saving(found: Alternative | None, loss: int) -> Alternative | None:
    return found if found and found.measures.loss < loss else None
