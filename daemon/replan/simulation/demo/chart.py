"""The next hours of a schedule as a small Gantt chart for a terminal."""

from collections.abc import Collection
from enum import Enum

from rich.text import Text

from replan.files.changes import minutes_late, on_the_way
from replan.files.faults import printable
from replan_solver.model.problem import Problem
from replan_solver.model.routes import legs
from replan_solver.model.spans import Span
from replan_solver.rules.calendar import team_outages
from replan_solver.rules.fallback import with_facts

_MINUTES_A_COLUMN = 2
_MINUTES_A_LABEL = 30
_NAME_WIDTH = 8


class _Mark(Enum):
    """Each has a glyph of its own, so that the chart reads without colour: legend, glyph, plain glyph, style."""

    IDLE = ("", " ", " ", "")
    BEGUN = ("begun", "─", "-", "dim")
    PLANNED = ("planned", "━", "=", "cyan")
    TRAVEL = ("travel", "»", ">", "green")
    LATE = ("past due", "!", "!", "bold magenta")
    HIT = ("hit", "█", "#", "red")
    AWAY = ("away", "░", ".", "yellow")

    def drawn(self, plain: bool, count: int = 1) -> Text:
        _, glyph, plain_glyph, style = self.value
        return Text((plain_glyph if plain else glyph) * count, style)


def chart(problem: Problem, now: int, hit: Collection[str], *, width: int, plain: bool) -> Text:
    """`hit` holds task ids. With `plain`, only ASCII is used."""
    columns = max(1, width - _NAME_WIDTH)

    def cells(span: Span) -> range:
        start, end = ((minute - now) // _MINUTES_A_COLUMN for minute in span)
        return range(max(start, 0), min(end, columns))

    rows = {index: [_Mark.IDLE] * columns for index, team in enumerate(problem.teams) if not team.reserve}
    for team, row in rows.items():
        for outage in team_outages(problem, team):
            for column in cells(outage.span):
                row[column] = _Mark.AWAY
    schedule = with_facts(problem, problem.accepted)
    for leg in legs(problem, schedule):
        for column in cells(on_the_way(leg)) if leg.team in rows else ():
            rows[leg.team][column] = _Mark.TRAVEL
    for task, slot in zip(problem.tasks, schedule, strict=True):
        if slot is not None and slot.team in rows:
            mark = _Mark.HIT if task.id in hit else _Mark.BEGUN if task.fact else _Mark.PLANNED
            # The last column stays empty, to set the task off from the next.
            for column in cells(Span(slot.start, slot.start + task.duration - _MINUTES_A_COLUMN)):
                rows[slot.team][column] = mark
            if late := min(minutes_late(task, slot), task.duration):
                end = slot.start + task.duration
                for column in cells(Span(end - max(late, _MINUTES_A_COLUMN), end)):
                    rows[slot.team][column] = _Mark.LATE

    axis = ""
    for minute in range(now + -now % _MINUTES_A_LABEL, now + (columns - 4) * _MINUTES_A_COLUMN, _MINUTES_A_LABEL):
        axis = axis.ljust((minute - now) // _MINUTES_A_COLUMN) + problem.timeline.label(minute)
    lines = [Text(" " * _NAME_WIDTH + axis, "dim")]
    for team, row in rows.items():
        name = printable(problem.teams[team].name)[: _NAME_WIDTH - 1].ljust(_NAME_WIDTH)
        lines.append(Text.assemble(name, *(mark.drawn(plain) for mark in row)))
    shown = [mark for mark in _Mark if mark is not _Mark.IDLE and any(mark in row for row in rows.values())]
    legend = (Text.assemble(mark.drawn(plain, 2), (f" {mark.value[0]}   ", "dim")) for mark in shown)
    return Text("\n").join([*lines, Text.assemble(" " * _NAME_WIDTH, *legend)])
