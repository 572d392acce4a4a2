"""Reads back the schedule that `replan repair --json` or `replan plan --json` printed."""

from pydantic import AwareDatetime, BaseModel, Field, ValidationError

from replan.files.faults import FileError, Report, quoted
from replan.files.json_text import decode_json
from replan.files.validation import report_invalid
from replan_schemas.base import teams_named
from replan_solver.model.problem import MAX_TASKS, Problem, Schedule, Slot
from replan_solver.rules.rests import arranged

_FARTHEST = 366 * 24 * 60


class _Assignment(BaseModel):
    task: str
    team: str
    start: AwareDatetime
    with_teams: list[str] = []


class _Alternative(BaseModel):
    id: str = ""
    orders: list[str] = []
    assignments: list[_Assignment] = Field(max_length=MAX_TASKS)


class _Repair(BaseModel):
    alternatives: list[_Alternative] = Field(min_length=1)
    reserve: _Alternative | None = None
    late: _Alternative | None = None


def schedule_in(content: bytes, name: str, problem: Problem, wanted: str | None) -> tuple[Schedule, str]:
    """The schedule, and what to call it. `wanted` is an alternative's id or one of its orders."""
    report, data = Report(name), decode_json(content, name)
    try:
        if isinstance(data, dict) and "alternatives" in data:
            repair = _Repair.model_validate(data)
            others = {"reserve": repair.reserve, "late": repair.late}
            alternatives = repair.alternatives + [o.model_copy(update={"id": id}) for id, o in others.items() if o]
        else:
            alternatives = [_Alternative.model_validate(data)]
    except ValidationError as error:
        report_invalid(report, error)
        raise FileError(name, report.faults) from None
    named = {key: found for found in alternatives for key in (*found.orders, found.id) if key}
    if wanted is not None and wanted not in named:
        raise FileError.of(name, f"it has no alternative {quoted(wanted)}, but {', '.join(named) or 'only a plan'}")
    chosen = alternatives[0] if wanted is None else named[wanted]
    tasks = {task.id: index for index, task in enumerate(problem.tasks)}
    teams = {team.id: index for index, team in enumerate(problem.teams)}
    schedule: list[Slot | None] = [None] * len(tasks)
    for number, entry in enumerate(chosen.assignments):
        start = problem.timeline.floor(entry.start)
        strangers = [team for team in teams_named(entry) if team not in teams]
        if entry.task not in tasks or strangers:
            unknown = f"task {quoted(entry.task)}" if entry.task not in tasks else f"team {quoted(strangers[0])}"
            report.fault(f"assignments[{number}]", f"the shift has no {unknown}; is this the result for another file?")
        elif abs(start - problem.tasks[tasks[entry.task]].planned) > _FARTHEST:
            report.fault(f"assignments[{number}].start", "it lies over a year from the task's planned start")
        else:
            schedule[tasks[entry.task]] = Slot.of((teams[team] for team in teams_named(entry)), start)
    report.refuse_if_faulty()
    label = ", ".join(chosen.orders) or chosen.id
    return arranged(problem, tuple(schedule)), f"alternative {label}" if label else "plan"
