"""The planner. The fewest teams and the fairest load have stages of their own; all else is left to the portfolio."""

from dataclasses import replace
from random import Random

from replan_solver.deadline import Deadline
from replan_solver.exact.ledger import Ledger, ranks, values_of
from replan_solver.exact.planning.incumbent import Incumbent, Listener
from replan_solver.exact.planning.staffing import Staffing, as_planned
from replan_solver.exact.question import Question
from replan_solver.model.measures import Measure, Objective, applicable, measure, terms
from replan_solver.model.orders import FEWEST_TEAMS, ROBUST, Order
from replan_solver.model.overtime import may_go_unmeasured, with_no_more_overtime
from replan_solver.model.plans import Mode, Objectives, PlanResult
from replan_solver.model.problem import Problem, Schedule
from replan_solver.plan.robust import least_risk
from replan_solver.plan.stages import Stages
from replan_solver.portfolio.solve import Portfolio
from replan_solver.rules.alternatives import checked
from replan_solver.rules.check import check
from replan_solver.rules.domains import outline
from replan_solver.rules.fairness import over_all_teams
from replan_solver.rules.fallback import drop_hit
from replan_solver.search.layout import Home, Layout
from replan_solver.search.searcher import Searcher

_STAGED = (Measure.DROPPED, Measure.TEAMS_USED, Measure.DISPERSION)
_RISK_SHARE = 0.75
"""Of the time that the fewest teams leave. More gains little, and the caller may ask what one more team would buy."""
_CHANGES = (Measure.REALLOCATED, Measure.SHIFTED, Measure.TOTAL_SHIFT, Measure.MAX_SHIFT)


def plan(
    problem: Problem,
    mode: Mode,
    deadline: Deadline,
    *,
    order: Order | None = None,
    cores: int = 2,
    on_improve: Listener | None = None,
) -> PlanResult:
    """The best plan found by the deadline. `on_improve` hears of each better plan and each higher bound."""
    planned = as_planned(problem, mode)
    order = (order or FEWEST_TEAMS).for_plans().on(planned)
    planned = over_all_teams(planned, [order])
    if order.measures == _STAGED:
        best = _in_stages(problem, mode, deadline, cores, on_improve)
        best.offer(as_wished(planned, order, best.schedule), on_ties=True)
        return best.result()
    run = _Run(planned, mode, order, deadline, cores, on_improve)
    if Measure.RISK in order.measures and order.measures == ROBUST.on(planned).measures:
        return run.robustly(deadline)
    if order.measures == FEWEST_TEAMS.on(planned).measures:
        if (ahead := order.measures.index(Measure.TEAMS_USED)) > 1:
            run.optimise(Order(order.name, order.measures[:ahead]), deadline.share(0.4))
        run.use_fewer_teams(deadline.share(0.7))
    run.optimise(order, deadline)
    return run.result(run.schedule if run.home is Home.ACCEPTED else as_wished(planned, order, run.schedule))


def _in_stages(
    problem: Problem,
    mode: Mode,
    deadline: Deadline,
    cores: int,
    hear: Listener | None,
    start: Schedule | None = None,
    *,
    fair: bool = True,
) -> Incumbent:
    best = Incumbent(Staffing.of(problem, mode), deadline, hear)
    stages = Stages(best, cores, Random(0))
    if start is not None:
        best.offer(start)
    if mode is Mode.SCHEDULE and not problem.travel:
        # Every allocation is a schedule, so starting from the best one never ends worse.
        part = deadline.share(0.2)
        allocating = Stages(Incumbent(Staffing.of(problem, Mode.ALLOCATE), part), cores, Random(0))
        allocating.save_tasks(part.share(0.5))
        allocating.use_fewer_teams(part)
        best.offer(allocating.best.schedule)
    stages.save_tasks(deadline.share(0.5))
    stages.use_fewer_teams(deadline.share(0.85))
    if fair:
        stages.even_out(deadline)
    return best


def as_wished(problem: Problem, order: Order, schedule: Schedule) -> Schedule:
    """With each start as near to the order book's as it gets by itself, and no worse."""
    searcher = Searcher(Layout(outline(problem), Home.PLANNED), [order], 0)
    searcher.absorb(searcher.layout.encode(schedule), on_ties=True)
    searcher.tidy()
    return searcher.schedule()


def _no_later(problem: Problem, schedule: Schedule) -> Problem:
    """With only the lateness and the overtime that `schedule` takes."""
    rows = zip(problem.tasks, schedule, strict=True)
    tasks = tuple(task.ending_by(task.on_time_end + (task.lateness(slot) if slot else 0)) for task, slot in rows)
    return replace(with_no_more_overtime(problem, schedule), tasks=tasks)


class _Run:
    """A plan in any order. Its parts share one schedule and one ledger of bounds."""

    def __init__(
        self, problem: Problem, mode: Mode, order: Order, deadline: Deadline, cores: int, hear: Listener | None
    ) -> None:
        self.problem, self.mode, self.order, self.cores, self.hear = problem, mode, order, cores, hear
        self.clock, self.began = deadline.clock, deadline.clock()
        self.ledger = Ledger(problem)
        self.schedule: Schedule = tuple(task.fact for task in problem.tasks)
        changes = any(name in _CHANGES for objective in order.measures for name, _ in terms(objective))
        self.home = Home.ACCEPTED if changes and any(problem.accepted) else Home.EARLIEST

    def optimise(self, order: Order, deadline: Deadline) -> None:
        layout = Layout(outline(self.problem), self.home)
        portfolio = Portfolio(layout, [order], deadline, 0, self.schedule, ledger=self.ledger)
        self._offer(portfolio.leader())
        portfolio.search_and_prove(self.cores, lambda: self._offer(portfolio.leader()))
        self._offer(portfolio.bests()[0][0])

    def robustly(self, deadline: Deadline) -> PlanResult:
        """The fewest teams get as much time as they do in a plain plan."""
        leading = self.order.measures[: self.order.measures.index(Measure.TEAMS_USED)]
        if len(leading) > 1:
            self.optimise(Order(self.order.name, leading), deadline.share(0.4))
        self.use_fewer_teams(deadline.share(0.7 if len(leading) > 1 or self.problem.travel else 1), fair=False)
        part = deadline.share(_RISK_SHARE)
        return self.result(least_risk(self.problem, self.order, self.schedule, part, self.cores, saving=True))

    def use_fewer_teams(self, deadline: Deadline, *, fair: bool = True) -> None:
        """Runs the stages with no task later than it is, and no team at work for longer. Where there is no lateness and
        no overtime, that rules out no plan that is as good."""
        problem, now = self.problem, measure(self.problem, self.schedule)
        punctual = not (now.lateness or now.overtime or may_go_unmeasured(problem))

        def hear(found: PlanResult) -> None:
            if not check(problem, found.schedule):
                self._offer(found.schedule)

        tighter = _no_later(problem, self.schedule)
        best = _in_stages(tighter, self.mode, deadline, self.cores, hear, drop_hit(tighter, self.schedule), fair=fair)
        values = values_of(self.problem, best.schedule)
        held: list[int | Objective] = [*ranks(self.problem), *applicable(problem, [Measure.LATENESS, Measure.OVERTIME])]
        limits = tuple((goal, values[goal]) for goal in held)
        for level, rank in enumerate(every := ranks(self.problem) if tighter == problem else []):
            counted = best.result().bounds.dropped if len(every) == 1 else 0
            bound = values[rank] if best.proved.dropped else counted
            self.ledger.record(Question(limits[:level], rank, values[rank]), bound)
        if punctual:
            self.ledger.record(Question(limits, Measure.TEAMS_USED, best.teams), best.teams_bound)
        if punctual and best.proved.teams_used:
            limits = (*limits, (Measure.TEAMS_USED, best.teams))
            self.ledger.record(Question(limits, Measure.DISPERSION, best.dispersion), best.dispersion_bound)

    def result(self, schedule: Schedule) -> PlanResult:
        proof = self.ledger.proof(self.order, values_of(self.problem, schedule))
        measures = checked(self.problem, schedule).measures
        levels = [self.order.measures.index(name) if name in self.order.measures else None for name in _STAGED]
        return PlanResult(
            self.mode,
            schedule,
            tuple(task for task, slot in enumerate(schedule) if slot is None),
            measures.teams_used,
            measures.dispersion,
            Objectives(*(0 if level is None else proof.bounds[level] for level in levels)),
            Objectives(*(level is not None and level < proof.proved for level in levels)),
            self.clock() - self.began,
            measures,
            proof,
        )

    def _offer(self, schedule: Schedule) -> None:
        if self.order.key(measure(self.problem, schedule)) < self.order.key(measure(self.problem, self.schedule)):
            self.schedule = schedule
            if self.hear:
                self.hear(self.result(schedule))
