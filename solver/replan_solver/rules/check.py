"""Checks a schedule against every rule, with no solver and without the solvers' reduced form of the problem."""

from collections.abc import Collection

from replan_solver.model.optional import Upsets, upsets
from replan_solver.model.problem import Link, Problem, Schedule
from replan_solver.model.spans import Span
from replan_solver.rules import breaks, calendar, groups, links, past, pins, sequence, teams, vehicles, ways
from replan_solver.rules.factors import Factor, Kind, Scene
from replan_solver.rules.violations import Checking, Violation

_CHECKS = (
    teams.task_has_its_teams,
    calendar.team_is_able,
    vehicles.own_vehicle_stays_with_its_team,
    calendar.start_is_in_the_window,
    calendar.team_is_at_work,
    sequence.team_does_one_task_at_a_time,
    sequence.team_has_time_to_travel,
    breaks.breaks_are_taken,
    groups.group_shares_a_team,
    links.links_hold,
    calendar.locations_are_open,
    vehicles.vehicles_suffice,
    calendar.reserve_is_called_in,
    past.past_is_fixed,
    pins.pins_hold,
)


def check(
    problem: Problem, schedule: Schedule, called_in: Collection[int] = (), overdue: Collection[int] = ()
) -> list[Violation]:
    """All that is wrong with `schedule`. Dropping a task is not wrong.

    `called_in` names the reserve teams that may be used, and `overdue` the tasks that get `calendar.GRACE`.
    """
    checking = Checking(problem, schedule, called_in, overdue)
    return [violation for rule in _CHECKS for violation in rule(checking)]


def tied_to(problem: Problem, schedule: Schedule, tasks: Collection[int]) -> set[int]:
    """`tasks`, and all with which one of them can break a rule in this schedule.

    With travel, a task that leaves a team can break that team's route, so ask about the schedule before a change too.
    It serves only problems that do not upset `Upsets.SLOTS`.
    """
    return set(tasks).union(*(rule.ties(problem, schedule, tasks) for rule in (sequence, groups, links, vehicles)))


def related(problem: Problem, tasks: Collection[int]) -> set[int]:
    """The tasks that are tied to `tasks` in every schedule."""
    return {*groups.ties(problem, (), tasks), *links.ties(problem, (), tasks)}


def bearing_on(problem: Problem, schedule: Schedule, tasks: Collection[int], reach: Span) -> set[int]:
    """The tasks of `schedule` with which `tasks` can break a rule, whichever team does them and when within `reach`.

    With travel that is every one, since any may be the one that leaves a team where it is. So too with
    breaks, which pass a push on from one end of their windows to the other.
    """
    tied, rows = related(problem, tasks), enumerate(zip(problem.tasks, schedule, strict=True))
    every = upsets(problem, Upsets.NEARNESS)
    return {i for i, (task, at) in rows if at and (every or i in tied or task.during(at).overlaps(reach))}


def with_help(problem: Problem, tasks: set[int], among: set[int], needs: Collection[Link]) -> set[int]:
    """`tasks`, and those `among` the rest that can help them: if a schedule does `tasks`, one of these alone does."""
    while problem.travel and (more := ways.stepping_stones(problem, tasks, among - tasks)):
        tasks = links.with_needed(tasks | more, needs)
    return tasks


def factors_of(scene: Scene) -> list[Factor]:
    """All that might keep the scene's tasks from being done, beside their windows and the number of teams."""
    rules = (calendar, teams, breaks, ways, groups, links, vehicles, past, pins)
    found = (factor for rule in rules for factor in rule.factors(scene))
    return sorted(dict.fromkeys(found), key=lambda factor: list(Kind).index(factor.kind))
