"""The best plan so far, and what is proved about it."""

from bisect import bisect_left
from collections.abc import Callable
from itertools import accumulate

from replan_solver.deadline import Deadline
from replan_solver.exact.planning.staffing import Staffing
from replan_solver.model.measures import loads, spread
from replan_solver.model.plans import Objectives, PlanResult
from replan_solver.model.problem import Schedule
from replan_solver.rules.check import check

Listener = Callable[[PlanResult], None]


class Incumbent:
    """Takes only checked schedules. A bound holds for plans as good as the best in the earlier objectives, so it
    stays true when a better plan comes, with one exception: the dispersion's bound is for one number of teams."""

    def __init__(self, staffing: Staffing, deadline: Deadline, on_improve: Listener | None = None) -> None:
        self.staffing = staffing
        self.schedule = staffing.facts
        self.loss, self.teams, self.dispersion = self._key(staffing.facts)
        self.loss_bound = staffing.unavoidable_loss()
        self.dropped_bound = staffing.facts.count(None) - len(staffing.starts)
        self.teams_bound = len(staffing.worked)
        self.dispersion_bound = 0
        self._clock = deadline.clock
        self._began = deadline.clock()
        self._on_improve = on_improve

    def offer(self, schedule: Schedule, *, on_ties: bool = False) -> None:
        """Takes `schedule` if it is better."""
        key, held = self._key(schedule), (self.loss, self.teams, self.dispersion)
        if key > held or (key == held and not on_ties):
            return
        if violations := check(self.staffing.problem, schedule):
            raise RuntimeError(f"a plan broke a rule: {violations[0].text}")
        if key[:2] != (self.loss, self.teams):
            self.dispersion_bound = 0
        self.schedule = schedule
        self.loss, self.teams, self.dispersion = key
        self._report()

    def bound_loss(self, loss: int = 0, dropped: int = 0) -> None:
        """No plan loses less than `loss`, or drops fewer tasks than `dropped`."""
        staffing = self.staffing
        self.dropped_bound = max(self.dropped_bound, dropped)
        avoidable = self.dropped_bound - (staffing.facts.count(None) - len(staffing.starts))
        lightest = sorted(staffing.weights[task] for task in staffing.starts)[:avoidable]
        self.loss_bound = max(self.loss_bound, loss, staffing.unavoidable_loss() + sum(lightest))

    def bound_teams(self, teams: int) -> None:
        if teams > self.teams_bound:
            self.teams_bound = teams
            self._report()

    def bound_dispersion(self, minutes: int) -> None:
        if minutes > self.dispersion_bound:
            self.dispersion_bound = minutes
            self._report()

    @property
    def proved(self) -> Objectives[bool]:
        dropped = self.loss <= self.loss_bound
        teams = dropped and self.teams <= self.teams_bound
        return Objectives(dropped, teams, teams and self.dispersion <= self.dispersion_bound)

    def result(self) -> PlanResult:
        dropped = tuple(task for task, slot in enumerate(self.schedule) if slot is None)
        # Even the heaviest tasks must be so many to weigh as much as the loss's bound.
        staffing = self.staffing
        heaviest = sorted((staffing.weights[task] for task in staffing.starts), reverse=True)
        avoidable = bisect_left([*accumulate(heaviest, initial=staffing.unavoidable_loss())], self.loss_bound)
        counted = max(self.dropped_bound, staffing.facts.count(None) - len(staffing.starts) + avoidable)
        # A known plan outranks a solver's claim.
        bounds = Objectives(
            min(counted, len(dropped)), min(self.teams_bound, self.teams), min(self.dispersion_bound, self.dispersion)
        )
        seconds = self._clock() - self._began
        return PlanResult(
            self.staffing.mode, self.schedule, dropped, self.teams, self.dispersion, bounds, self.proved, seconds
        )

    def _key(self, schedule: Schedule) -> tuple[int, int, int]:
        worked = loads(self.staffing.problem, schedule)
        return self.staffing.loss(schedule), len(worked), spread(worked.values())

    def _report(self) -> None:
        if self._on_improve is not None:
            self._on_improve(self.result())
