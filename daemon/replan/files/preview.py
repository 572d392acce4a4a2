"""What a planner sees of a file before it is loaded: its rows as understood, its doubts, and what it would change."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from pydantic import BaseModel, Field

from replan.files.faults import ANSWERS, Doubt, FileError
from replan.files.read import Reading
from replan.files.sheets.columns import Kind, columns_of
from replan.files.sheets.links import link_text
from replan_schemas.base import teams_named
from replan_schemas.plans import Plan, Task
from replan_schemas.revisions import PlanPreview

MAX_ROWS = 500


class Question(BaseModel):
    text: str
    option: str = Field(description="The one that settles it, if any.")
    heading: str = Field(description="Of the column that the option is about.")
    answer: str = Field(description="What was assumed or said.")
    answers: tuple[str, ...] = Field(description="All that the option takes, where they are few.")


class Column(BaseModel):
    heading: str
    place: str
    samples: list[str]
    meaning: str = Field(description="The column that it is read as, or `ignore`.")
    said: bool = Field(description="A planner gave it that meaning.")
    unit_heading: str = Field(description="The heading as the option `unit` names it.")
    unit: str | None


class TaskRow(BaseModel):
    place: str
    id: str
    name: str
    start: str = Field(description="On the wall clock of the file's time zone, as is `end`.")
    end: str
    duration: int
    teams: list[str]
    details: list[str]


class Preview(BaseModel):
    doubts: list[Question] = Field(description="What a planner should check.")
    settled: list[Question] = Field(description="What the file or a planner has answered, and can be changed.")
    notes: list[str] = []
    columns: list[Column] = Field(description="Of a spreadsheet's tasks.")
    meanings: list[str] = Field(default_factory=lambda: columns_of(Kind.TASKS), description="Those that one can have.")
    rows: list[TaskRow] = Field([], description=f"The first {MAX_ROWS} tasks.")
    settings: list[str] = Field([], description="Those that the file gives.")
    changes: PlanPreview | None = Field(None, description="For a file with one plan, and a token that may read.")


def questions_in(doubts: Iterable[Doubt], *, settled: bool) -> list[Question]:
    return [
        Question(text=d.text, option=d.option, heading=d.heading, answer=d.answer, answers=ANSWERS.get(d.option, ()))
        for d in doubts
        if d.settled is settled
    ]


def so_far(read: Reading | FileError) -> Preview:
    """The doubts and columns, which even a refused file has."""
    doubts, settled = (questions_in(read.doubts, settled=settled) for settled in (False, True))
    return Preview(doubts=doubts, settled=settled, columns=[Column(**column) for column in read.columns])


def preview_of(reading: Reading, zone: str, changes: PlanPreview | None) -> Preview:
    """`zone` is the site's."""
    preview, asked = so_far(reading), {doubt.text for doubt in reading.doubts}
    preview.notes, preview.changes = [note for note in reading.notes if note not in asked], changes
    for plan in (event for event in reading.events if isinstance(event, Plan)):
        given = plan.settings.model_fields_set if plan.settings else set()
        own = ZoneInfo(plan.settings.time_zone if plan.settings and "time_zone" in given else zone)
        preview.settings = sorted({*preview.settings, *given})
        preview.rows += _rows(plan, reading.rows, own, MAX_ROWS - len(preview.rows))
    return preview


def _rows(plan: Plan, places: Sequence[str], zone: ZoneInfo, most: int) -> Iterator[TaskRow]:
    teams, tasks = ({entry.id: entry.name or entry.id for entry in part} for part in (plan.teams, plan.tasks))
    for number, task in enumerate(plan.tasks[:most]):
        end = task.start and task.start + timedelta(minutes=task.duration)
        yield TaskRow(
            place=places[number] if places else "",
            id=task.id,
            name=tasks[task.id],
            start=_time(task.start, None, zone),
            end=_time(end, task.start, zone),
            duration=task.duration,
            teams=[teams.get(team, team) for team in teams_named(task)],
            details=list(_details(task, teams, tasks, zone)),
        )


def _time(time: datetime | None, beside: datetime | None, zone: ZoneInfo) -> str:
    """With its day, unless that is the day of the time `beside` it."""
    if time is None:
        return ""
    local = time.astimezone(zone)
    same_day = beside is not None and beside.astimezone(zone).date() == local.date()
    return f"{local:%H:%M}" if same_day else f"{local:%a} {local.day} {local:%b %H:%M}"


def _details(task: Task, teams: dict[str, str], tasks: dict[str, str], zone: ZoneInfo) -> Iterator[str]:
    def named(ids: Iterable[str], names: dict[str, str]) -> str:
        return ", ".join(names.get(id, id) for id in ids)

    links = (link_text(tasks.get(k.task, k.task), k.kind, k.min, k.max, k.other_team) for k in task.links)
    parts: dict[str, Any] = {
        "from {}": _time(task.earliest, task.start, zone),
        "due {}": _time(task.due, task.start, zone),
        "up to {} min late": task.late_by,
        "priority {} of 4": task.priority,
        "{} teams": not task.with_teams and (task.teams_needed or 1) > 1 and task.teams_needed,
        "for {}": None if task.teams is None else named(task.teams, teams) or "no team",
        "skills: {}": ", ".join(task.skills),
        "at {}": ", ".join(task.locations),
        "with {}": ", ".join([*task.vehicles, *(f"any {kind}" for kind in task.vehicle_kinds)]),
        "after {}": named(task.after, tasks),
        "needs {}": named(task.needs, tasks),
        "linked to {}": ", ".join(links),
        "group {}": ", ".join(task.groups),
        "may pause": task.resumable,
        "varies by {:.0%}": task.spread,
        "parts {:g} min late": task.delay,
    }
    return (words.format(value) for words, value in parts.items() if value)
