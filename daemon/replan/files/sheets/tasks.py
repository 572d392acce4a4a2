"""A sheet's tasks, with their durations, windows, links and pins."""

import math
from datetime import datetime, timedelta
from functools import partial
from graphlib import CycleError, TopologicalSorter

from replan.files.faults import describe_cycle, quoted
from replan.files.sheets.clock import Clock
from replan.files.sheets.grid import Value
from replan.files.sheets.links import read_links
from replan.files.sheets.names import Names, identify
from replan.files.sheets.resources import Fields, Resources
from replan.files.sheets.rows import Row
from replan.files.sheets.values import (
    minutes_of,
    number_of,
    plain,
    text_of,
    unit_of,
    whole_minutes,
    whole_number,
    yes_or_no,
)
from replan_schemas.base import MAX_PRIORITY

_MINUTE = timedelta(minutes=1)
_LONGEST_IN_HOURS = 12
_MAY_BE_NIL = ("teams", "late_by")
"""No team, or no lateness, says something else than an empty cell."""
_PRIORITIES = {"low": 0, "normal": 1, "medium": 1, "high": 2, "urgent": 3, "critical": 4}


def read_minutes(rows: list[Row]) -> dict[Row, int]:
    """The durations that rows state. Bare numbers are minutes, unless the heading names another unit."""
    stated = [row for row in rows if row.has("duration")]
    units = {row: unit_of(row.cells["duration"].heading) for row in stated}
    numbers = {row: number_of(row.cells["duration"].value) for row in stated if units[row] is None}
    bare = {row: number for row, number in numbers.items() if number is not None and number > 0}
    if bare and max(bare.values()) <= _LONGEST_IN_HOURS:
        advice = "head the column 'Duration (h)' or 'Duration (min)'"
        for row in [row for row, number in bare.items() if not number.is_integer()][:1]:
            row.fault("duration", f"{quoted(text_of(row.cells['duration'].value))} may be hours or minutes; {advice}")
        stated[0].report.note("The column of durations is read as minutes. For hours, head it 'Duration (h)'.")
    minutes = {row: row.read("duration", partial(minutes_of, unit=units[row] or 1)) for row in stated}
    return {row: count for row, count in minutes.items() if count}


def read_tasks(rows: list[Row], minutes: dict[Row, int], resources: Resources, clock: Clock) -> dict[Row, Fields]:
    names = Names("task")
    ids = identify(rows, names)
    tasks = {}
    for row in rows:
        fields = {**_times(row, minutes.get(row), clock), **_needs(row, resources)}
        fields |= {**read_links(row, names), "late_by": read_late_by(row)}
        if fields["team"] and not row.has("start"):
            fields["teams"], fields["team"] = [fields["team"]], None
            row.report.note("A task with a team and no start is planned for that team.")
        if row in ids:
            given = {key: value for key, value in fields.items() if value or (key in _MAY_BE_NIL and value is not None)}
            tasks[row] = {"id": ids[row], "name": row.text("name") or ids[row], **given}
    _check_links(tasks)
    return tasks


def read_late_by(row: Row) -> int | None:
    """Of a task, or of the shift's settings."""
    unit = unit_of(row.cells["late by"].heading) if row.has("late by") else None
    return row.read("late by", partial(whole_minutes, rounded=math.floor, unit=unit or 1))


def _times(row: Row, minutes: int | None, clock: Clock) -> Fields:
    start = clock.start(row)
    end = clock.end(row, start) if start or not row.has("start") else None
    if start and end:
        minutes = _agreed(row, minutes, (end - start) / _MINUTE)
    elif end and minutes:
        start = end - minutes * _MINUTE
    if minutes is None and not row.faulty & {"duration", "start", "end"}:
        if "duration" in row.cells:
            row.fault("duration", "the task has no duration")
        else:
            row.fault(missing := "end" if start else "start", f"the task has no {missing}, and so no duration")
    earliest = clock.limit(row, "earliest", start, closing=False)
    near = start or (earliest if row.has("earliest") else None)
    due = clock.limit(row, "due", near, closing=True)
    if minutes and (latest := clock.limit(row, "latest start", near, closing=False)):
        due = min(filter(None, (due, latest + minutes * _MINUTE)))
    if earliest and due and due < earliest:
        row.fault("due" if row.has("due") else "latest start", f"{_shown(due)} is before the earliest start")
    return {"duration": minutes, "start": start, "earliest": earliest, "due": due}


def _shown(time: datetime) -> str:
    return f"{time:%H:%M} on {time:%Y-%m-%d}"


def _agreed(row: Row, minutes: int | None, elapsed: float) -> int | None:
    if elapsed <= 0:
        row.fault("end", "the end is not after the start")
    elif minutes is None:
        if elapsed > 16 * 60 and "duration" not in row.faulty:
            row.report.note(f"The task in {row.place} lasts {elapsed / 60:.3g} hours. Are its start and end swapped?")
        return math.ceil(elapsed)
    elif abs(elapsed - minutes) >= 1:
        row.fault("end", f"the end is {elapsed:g} minutes after the start, but the duration is {minutes}; clear one")
    return minutes


def _needs(row: Row, resources: Resources) -> Fields:
    vehicles, kinds = resources.needed_by(row)
    able = None
    if row.has("able teams"):
        word = "" if resources.teams.knows(row.text("able teams")) else plain(row.text("able teams"))
        able = (
            None
            if word in ("*", "any", "all")
            else []
            if word == "none"
            else resources.teams.several(row, "able teams")
        )
    skills = resources.skills.several(row, "skills")
    return {
        "team": resources.teams.one(row, "team"),
        "teams": able,
        "skills": skills,
        "locations": resources.locations.several(row, "locations"),
        "vehicles": vehicles,
        "vehicle_kinds": kinds,
        "priority": row.read("priority", _priority),
        "groups": resources.groups.several(row, "groups"),
    }


def _priority(value: Value) -> int:
    if plain(value) in _PRIORITIES:
        return _PRIORITIES[plain(value)]
    try:
        return whole_number(value, 0, MAX_PRIORITY)
    except ValueError as error:
        raise ValueError(f"{error} ({MAX_PRIORITY} is saved first), nor one of {', '.join(_PRIORITIES)}") from None


def _check_links(tasks: dict[Row, Fields]) -> None:
    try:
        TopologicalSorter({t["id"]: [*t.get("after", ()), *t.get("needs", ())] for t in tasks.values()}).prepare()
    except CycleError as error:
        cycle = error.args[1]
        row, task = next((row, task) for row, task in tasks.items() if task["id"] == cycle[1])
        column = "after" if cycle[0] in task.get("after", ()) else "needs"
        row.fault(column, f"the links form a cycle: {describe_cycle(cycle)}")


def read_pin(row: Row, task: Fields) -> Fields | None:
    """What of the row's own team and start is pinned."""

    def parts(value: Value) -> tuple[str, ...]:
        if plain(value) in ("team", "start"):
            return (plain(value),)
        try:
            return ("team", "start") if plain(value) == "both" or yes_or_no(value) else ()
        except ValueError:
            raise ValueError(f"{quoted(text_of(value))} is none of team, start, both and no") from None

    pinned = row.read("pinned", parts) or ()
    own = {"start": task.get("start"), "team": task.get("team") or next(iter(task.get("teams", ())), None)}
    for part in pinned:
        if not row.has(part):
            row.fault("pinned", f"the task has no {part} to pin")
    return {"task": task["id"], **{part: own[part] for part in pinned}} if pinned else None
