"""Repairs a schedule in all orders at once: a valid answer first, then better ones, until proved or out of time."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from replan_solver.deadline import Deadline
from replan_solver.exact.ledger import values_of
from replan_solver.exact.question import Question
from replan_solver.model.measures import measure
from replan_solver.model.problem import Problem, Schedule
from replan_solver.model.repairs import Alternative, Method, Repair, RepairOptions
from replan_solver.portfolio.incumbents import Standings
from replan_solver.portfolio.threads import Crew
from replan_solver.repair.reserves import call_in
from replan_solver.rules.alternatives import alternatives
from replan_solver.rules.domains import outline
from replan_solver.rules.fallback import drop_hit
from replan_solver.search.layout import Layout
from replan_solver.search.searcher import Searcher

_FIRST_STEPS = 200
_POLL_SECONDS = 0.01
_LONG_PAUSE = 0.5
"""Seconds between reports beyond the time that one takes, which is half a second on thousands of tasks."""
_RESERVE_SHARE = 0.08
"""Of the time box, for the alternative that calls in a reserve team."""
_RESERVE_STEPS = 10_000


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
    if not run.finished():
        if options.steps is None:
            run.search_and_prove()
        else:
            run.search_repeatably(options.steps)
    return run.conclude()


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
        self.began = deadline.clock()
        self.rules = outline(problem)
        self.layout = Layout(self.rules)
        self.fallback = self.layout.encode(drop_hit(problem))
        self.previous = [self.layout.encode(schedule) for schedule in _last_proposed(problem, options)]
        self.reserve: Alternative | None = None
        self.published: Repair | None = None
        self.editor = Searcher(self.layout, options.orders, 1000 * options.seed + 999)
        """Makes the first answer and tidies the later ones, on the caller's thread."""
        self.editor.absorb(*self.fallback)
        for schedule in self.previous:
            self.editor.absorb(*schedule)
        self.editor.advance(_FIRST_STEPS, polish=False)
        self.crew: Crew | None = None
        self.standings = Standings(self.layout, options.orders, self.editor, deadline.clock)
        for rank, count in Counter(problem.tasks[task].rank for task in self.layout.hopeless()).items():
            self.standings.record(Question((), rank, count), count)

    def finished(self) -> bool:
        return all(proof.optimal for proof in self.standings.proofs()) or self.deadline.passed()

    def search_repeatably(self, steps: int) -> None:
        """One search and no CP-SAT, since what threads and time limits find differs from run to run."""
        while self.editor.steps < steps and not self.finished():
            self.editor.advance(min(2000, steps - self.editor.steps))
            self.publish()

    def search_and_prove(self) -> None:
        crew = self.crew = Crew(self.rules, self.standings, self.fallback, self.deadline)
        clock, box = self.deadline.clock, self.deadline.remaining()
        next_report, reserve_at = 0.0, clock() + 0.6 * box
        crew.start(range(1000 * self.options.seed, 1000 * self.options.seed + max(1, self.options.cores)))
        try:
            while not self.deadline.passed() and crew.failure is None:
                self.standings.changed.wait(min(_POLL_SECONDS, self.deadline.remaining()))
                if clock() < next_report:
                    crew.wait(min(_POLL_SECONDS, next_report - clock()))
                elif self.standings.changed.is_set():
                    self.standings.changed.clear()
                    began = clock()
                    if self.finished():
                        break
                    self.publish()
                    # Reports hold the GIL, so they are spaced to take a small part of the time.
                    took = clock() - began
                    next_report = clock() + max(min(5 * took, took + _LONG_PAUSE), (began - self.began) / 20)
                if clock() > reserve_at:
                    reserve_at = self.deadline.end
                    self._find_reserve(self.deadline.within(_RESERVE_SHARE * box))
        finally:
            crew.stop()
        if crew.failure is not None:
            raise crew.failure

    def publish(self) -> None:
        if self.on_improve is None:
            self.standings.exchange(self.editor)
            return
        result = self._result()
        if self.published is None or result.alternatives != self.published.alternatives:
            self.published = result
            self.on_improve(result)

    def conclude(self) -> Repair:
        if self.reserve is None:
            self.standings.exchange(self.editor)
            self._find_reserve(self.deadline)
        return self._result()

    def _find_reserve(self, deadline: Deadline) -> None:
        if self.options.reserves:
            order, (schedule, _) = self.options.orders[0], self.standings.best(0)
            self.reserve = call_in(self.problem, order, schedule, deadline, self.options.seed, _RESERVE_STEPS)

    def _tidy(self) -> list[Schedule]:
        """Each order's best, with what costs nothing to restore as it was accepted, or else as it was last proposed."""
        self.standings.exchange(self.editor)
        keys = None
        while keys != (keys := [self.editor.key(order) for order in range(len(self.options.orders))]):
            self.editor.tidy()
            self.editor.absorb(*self.fallback)
            for order, schedule in enumerate(self.previous):
                self.editor.absorb(*schedule, order, on_ties=True)
        bests = [self.editor.best(order) for order in range(len(self.options.orders))]
        self.standings.exchange(self.editor)
        return [self.layout.decode(found.teams, found.starts) for found in bests]

    def _result(self) -> Repair:
        bests, by_values = [], dict[object, Schedule]()
        for order, schedule in zip(self.options.orders, self._tidy(), strict=True):
            values = values_of(self.problem, schedule)
            # Two schedules with the same measures are no choice for a planner.
            schedule = by_values.setdefault(frozenset(values.items()), schedule)
            bests.append((schedule, self.standings.ledger.proof(order, values)))
        result = Repair(
            alternatives(self.problem, bests),
            seconds=self.deadline.clock() - self.began,
            steps=self.editor.steps + (self.crew.steps if self.crew else 0),
        )
        saves = self.reserve is not None and self.reserve.measures.loss < result.alternatives[0].measures.loss
        return replace(result, reserve=self.reserve) if saves else result
