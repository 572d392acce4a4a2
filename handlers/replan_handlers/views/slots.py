"""A schedule's slots with their teams and pauses, and its breaks, as messages."""

from functools import cached_property
from typing import Any

from replan_handlers.state.roster import Roster
from replan_handlers.state.tasks import Place, teams_of
from replan_schemas import proposals as messages
from replan_schemas.base import team_fields
from replan_schemas.proposals import Assignment, Pause, PlacedBreak
from replan_solver.model.problem import Problem, Schedule
from replan_solver.model.spans import Span
from replan_solver.rules.rests import Day, days, pauses_of


class Placed:
    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.problem, self.schedule, self._at = problem, schedule, problem.timeline.at

    def slot(self, task: int) -> messages.Slot | None:
        return messages.Slot(**self._fields(task)) if self.schedule[task] else None

    def assignments(self) -> tuple[Assignment, ...]:
        rows = enumerate(self.problem.tasks)
        return tuple(Assignment(task=task.id, **self._fields(index)) for index, task in rows if self.schedule[index])

    def breaks(self) -> tuple[PlacedBreak, ...]:
        """Team by team and in order of time. A reserve team that is not called in has none."""
        problem, at = self.problem, self._at
        return tuple(
            PlacedBreak(team=problem.teams[team].id, start=at(span.start), end=at(span.end), task=task)
            for team, span, task in self.taken
        )

    def pauses(self, task: int) -> list[Span]:
        slot = self.schedule[task]
        if slot and slot.pause and slot.team in self._days:
            return pauses_of(self.problem, task, slot, self._days[slot.team])
        return list(self.problem.tasks[task].pauses)

    @cached_property
    def taken(self) -> list[tuple[int, Span, str | None]]:
        """Each break's team and time, and the id of the task that pauses for it."""
        tasks, teams = self.problem.tasks, self.problem.teams
        found: list[tuple[int, Span, str | None]] = [
            (task.fact.team, span, task.id)
            for task in tasks
            for span in task.pauses
            if task.fact and any(hours.covers(span) for hours in teams[task.fact.team].hours)
        ]
        if self.problem.has_breaks:
            working = {team for slot in self.schedule if slot for team in slot.teams}
            for team, day in self._days.items():
                if team in working or not teams[team].reserve:
                    found += [(team, span, None if task is None else tasks[task].id) for span, _, task in day.taken]
        return sorted(found, key=lambda entry: entry[:2])

    @cached_property
    def _days(self) -> dict[int, Day]:
        return days(self.problem, self.schedule)

    def _fields(self, index: int) -> dict[str, Any]:
        slot, teams, task, at = self.schedule[index], self.problem.teams, self.problem.tasks[index], self._at
        assert slot is not None
        fields = team_fields([teams[team].id for team in slot.teams])
        fields["start"], fields["end"] = at(slot.start), at(task.end(slot))
        if slot.pause or task.pauses:
            fields["pauses"] = [Pause(start=at(start), end=at(end)) for start, end in self.pauses(index)]
        return fields


def slot_at(roster: Roster, place: Place, end: int) -> messages.Slot:
    """For a slot that is no part of the present schedule."""
    return messages.Slot(**team_fields(teams_of(place)), start=roster.at(place[1]), end=roster.at(end))
