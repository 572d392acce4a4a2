"""What the checker reports, and the schedule as each rule's check sees it."""

from collections.abc import Collection, Iterable
from enum import StrEnum

from replan_solver.model.problem import Outage, Problem, Schedule, Slot, Task
from replan_solver.model.values import value


class Rule(StrEnum):
    COMPATIBLE_TEAM = "compatible_team"
    WINDOW = "window"
    WORKING_HOURS = "working_hours"
    TEAM_OUTAGE = "team_outage"
    ONE_TASK_AT_A_TIME = "one_task_at_a_time"
    TEAMS_NEEDED = "teams_needed"
    BREAK = "break"
    PAUSE = "pause"
    TRAVEL = "travel"
    SAME_TEAM = "same_team"
    AFTER = "after"
    NEEDS = "needs"
    TIMED_LINK = "timed_link"
    CLOSURE = "closure"
    VEHICLES = "vehicles"
    RESERVE = "reserve"
    PAST = "past"
    PIN = "pin"


@value
class Violation:
    rule: Rule
    tasks: tuple[int, ...]
    text: str
    causes: tuple[str, ...] = ()
    """The ids of the disruptions whose outages take part."""


class Checking:
    def __init__(
        self, problem: Problem, schedule: Schedule, called_in: Collection[int], overdue: Collection[int]
    ) -> None:
        self.problem, self.schedule, self.called_in, self.overdue = problem, schedule, called_in, overdue
        self.time = problem.timeline.label
        pairs = enumerate(zip(problem.tasks, schedule, strict=True))
        self.done: list[tuple[int, Task, Slot]] = [(index, task, slot) for index, (task, slot) in pairs if slot]
        self.ahead = [(index, task, slot) for index, task, slot in self.done if task.fact is None]
        self.seats, self.seats_ahead = self.done, self.ahead
        """The same with an entry for each of a task's teams, which is then the slot's `team`."""
        if further := [
            (i, task, s._replace(team=team)) for i, task, s in self.done if s.with_teams for team in s.with_teams
        ]:
            self.seats = sorted([*self.done, *further], key=lambda entry: entry[0])
            self.seats_ahead = [entry for entry in self.seats if entry[1].fact is None]

    def team(self, team: int) -> str:
        return self.problem.teams[team].name

    def run(self, task: Task, slot: Slot) -> str:
        return f"{task.name} ({' to '.join(self.problem.timeline.labels(*task.during(slot)))})"


def causes_of(outages: Iterable[Outage]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(outage.cause for outage in outages if outage.cause))


def in_minutes(count: int) -> str:
    return f"{count} minute{'' if count == 1 else 's'}"
