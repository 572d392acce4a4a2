"""The research format of the paper's data, and all that makes such a file well-formed."""

from collections import Counter
from collections.abc import Collection, Iterable
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, Field, ValidationError

from replan.files.faults import FileError, Report, describe_cycle, quoted
from replan.files.validation import report_invalid
from replan_solver.model.problem import MAX_TASKS

MAX_TEAMS = 1000
MAX_MINUTE = 10**7
"""Nineteen years. Real calendars run two years ahead."""
_DAY = 24 * 60
_MAX_ENTRIES = 10 * MAX_TASKS


def _plain(text: str) -> str:
    if not text.strip() or any(character < " " or "\x7f" <= character <= "\x9f" for character in text):
        raise ValueError(f"the id {quoted(text)} is blank or holds a control character")
    return text


def _ordered(span: tuple[Any, ...]) -> tuple[Any, ...]:
    if span[0] > span[1]:
        raise ValueError(f"ends at {span[1]:g}, before it starts at {span[0]:g}")
    return span


Id = Annotated[str, Field(max_length=100), AfterValidator(_plain)]
Ids = Annotated[list[str], Field(fail_fast=True)]
Minute = Annotated[float, Field(strict=True, ge=-MAX_MINUTE, le=MAX_MINUTE)]
Start = Annotated[float, Field(strict=True, ge=-366 * _DAY, le=366 * _DAY)]
Interval = Annotated[tuple[Minute, Minute], AfterValidator(_ordered)]
Index = Annotated[float, Field(strict=True, ge=0, le=MAX_MINUTE, multiple_of=1)]


class TaskData(BaseModel):
    duration: Annotated[float, Field(strict=True, gt=0, le=31 * _DAY)]


class BaseSolution(BaseModel):
    allocation: Annotated[list[Index | None], Field(fail_fast=True)]
    schedule: Annotated[list[Annotated[tuple[Start, Minute], AfterValidator(_ordered)]], Field(fail_fast=True)]


class Disruption(BaseModel):
    type: Literal["resource", "delay"]
    disruptions: Annotated[
        list[Annotated[tuple[Minute, Minute, Index], AfterValidator(_ordered)]], Field(fail_fast=True)
    ] = []
    new_start: dict[str, Start] = {}


class ResearchFile(BaseModel):
    horizon_shift: Annotated[float, Field(strict=True, ge=0, le=2**32)]
    teams: list[Id]
    tasks: list[Id]
    calendar: dict[str, Annotated[list[Interval], Field(fail_fast=True)]]
    tasks_data: dict[str, TaskData]
    original_start: dict[str, Start]
    original_end: dict[str, Minute]
    start_window: dict[str, Interval]
    end_window: dict[str, Interval]
    compatible_teams: dict[str, Ids]
    same_allocation: list[Ids]
    successors: dict[str, Ids]
    base_solution: BaseSolution | None = None
    disruption: Disruption | None = None


def is_research(value: object) -> bool:
    """True for a research file, also one that lacks fields. Events have none of these."""
    return isinstance(value, dict) and bool(value.keys() & {"horizon_shift", "tasks_data", "original_start"})


def validate_research(data: dict[str, Any], report: Report) -> ResearchFile:
    for field, value in data.items():
        limit = {"tasks": MAX_TASKS, "teams": MAX_TEAMS}.get(field, _MAX_ENTRIES)
        if isinstance(value, list | dict) and len(value) > limit:
            raise FileError.of(report.name, f"has {len(value)} entries, and the limit is {limit}", field)
    try:
        file = ResearchFile.model_validate(data)
    except ValidationError as error:
        report_invalid(report, error)
        raise FileError(report.name, report.faults) from None
    _check_ids(file, report)
    _check_scenario(file, report)
    try:
        TopologicalSorter(file.successors).prepare()
    except CycleError as error:
        report.fault("successors", f"the links form a cycle: {describe_cycle(error.args[1][::-1])}")
    report.refuse_if_faulty()
    return file


def _known(report: Report, place: str, ids: Iterable[str], known: Collection[str], field: str) -> None:
    for unknown in (name for name in ids if name not in known):
        report.fault(place, f"{quoted(unknown)} is not in {field}")


def _check_ids(file: ResearchFile, report: Report) -> None:
    tasks, teams = set(file.tasks), set(file.teams)
    for field, ids in (("tasks", file.tasks), ("teams", file.teams)):
        if not ids:
            raise FileError.of(report.name, "is empty", field)
        for repeated, count in Counter(ids).items():
            if count > 1:
                report.fault(field, f"the id {quoted(repeated)} is there {count} times")
    _known(report, "calendar", file.calendar, teams, "teams")
    for field in ("tasks_data", "original_start", "original_end", "start_window", "end_window"):
        entries = getattr(file, field)
        _known(report, field, entries, tasks, "tasks")
        for task in (task for task in file.tasks if task not in entries):
            report.fault(field, f"has no entry for the task {quoted(task)}")
    _known(report, "compatible_teams", file.compatible_teams, tasks, "tasks")
    for task, able in file.compatible_teams.items():
        _known(report, f"compatible_teams.{task}", able, teams, "teams")
    _known(report, "successors", file.successors, tasks, "tasks")
    for task, later in file.successors.items():
        _known(report, f"successors.{task}", later, tasks, "tasks")
    for number, group in enumerate(file.same_allocation):
        _known(report, f"same_allocation[{number}]", group, tasks, "tasks")


def _check_scenario(file: ResearchFile, report: Report) -> None:
    def check_team(place: str, team: float | None) -> None:
        if team is not None and team >= len(file.teams):
            report.fault(place, f"the team index {team:.0f} is out of range: there are {len(file.teams)} teams")

    if base := file.base_solution:
        for field, count in (("allocation", len(base.allocation)), ("schedule", len(base.schedule))):
            if count != len(file.tasks):
                report.fault(f"base_solution.{field}", f"has {count} entries for {len(file.tasks)} tasks")
        for number, team in enumerate(base.allocation):
            check_team(f"base_solution.allocation[{number}]", team)
    if disruption := file.disruption:
        needed = "disruptions" if disruption.type == "resource" else "new_start"
        if needed not in disruption.model_fields_set:
            report.fault(f"disruption.{needed}", "is missing")
        for number, (_, _, team) in enumerate(disruption.disruptions):
            check_team(f"disruption.disruptions[{number}]", team)
        _known(report, "disruption.new_start", disruption.new_start, set(file.tasks), "tasks")
