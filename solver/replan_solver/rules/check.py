"""Checks a schedule against every rule, with no solver and without the solvers' reduced form of the problem."""

from collections.abc import Collection

from replan_solver.model.problem import Problem, Schedule
from replan_solver.rules import calendar, groups, links, past, pins, sequence, vehicles
from replan_solver.rules.violations import Checking, Violation

_CHECKS = (
    calendar.team_is_able,
    vehicles.own_vehicle_stays_with_its_team,
    calendar.start_is_in_the_window,
    calendar.team_is_at_work,
    sequence.team_does_one_task_at_a_time,
    sequence.team_has_time_to_travel,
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
    """
    return set(tasks).union(*(rule.ties(problem, schedule, tasks) for rule in (sequence, groups, links, vehicles)))
