"""Why a repair drops each task that it drops, and what would save it."""

from replan_handlers.explaining.conflicts import conflict_message
from replan_handlers.explaining.words import Words, counted, verb
from replan_schemas import explanations as messages
from replan_schemas.base import team_fields
from replan_schemas.explanations import DropReason, DropReasons, DropVerdict
from replan_solver.deadline import Deadline
from replan_solver.explain.moving.reasons import Reason, reasons
from replan_solver.explain.moving.remedies import Change, Kind, Remedy
from replan_solver.model.problem import Problem, Schedule, same_place
from replan_solver.rules.check import check
from replan_solver.rules.violations import in_minutes

_LOCAL = " Moving those too brought neither room nor a proof in time."


def explain_drops(problem: Problem, schedule: Schedule, deadline: Deadline, *, cores: int = 2) -> DropReasons:
    """Raises ValueError unless `schedule` obeys every rule with the teams in use."""
    if violations := check(problem, schedule):
        raise ValueError(f"only a valid schedule can be explained: {violations[0].text}")
    words = Words(problem)
    found = reasons(problem, schedule, deadline, cores)
    return DropReasons(reasons=tuple(_reason(words, schedule, reason) for reason in found))


def moves(problem: Problem, before: Schedule, after: Schedule) -> tuple[messages.Move, ...]:
    return tuple(
        messages.Move(
            task=task.id,
            start=problem.timeline.at(new.start) if new else None,
            **team_fields([problem.teams[team].id for team in new.teams] if new else ()),
        )
        for task, old, new in zip(problem.tasks, before, after, strict=True)
        if not same_place(new, old)
    )


def others_moving(task: int, before: Schedule, after: Schedule) -> str:
    """Such as "two other tasks move", or nothing."""
    others = sum(
        new is not None and not same_place(new, before[other]) for other, new in enumerate(after) if other != task
    )
    return f"{counted(others, 'other task')} {'moves' if others == 1 else 'move'}" if others else ""


def made_late(problem: Problem, before: Schedule, after: Schedule) -> dict[int, int]:
    """The tasks that may be late and are later in `after`, with the minutes by which they then end after `due`."""
    return {
        index: task.lateness(new)
        for index, (task, old, new) in enumerate(zip(problem.tasks, before, after, strict=True))
        if new and task.due is not None and task.lateness(new) > (task.lateness(old) if old else 0)
    }


def lateness(words: Words, task: int, before: Schedule, after: Schedule) -> str:
    """Such as " It ends 12 minutes late.", or nothing."""
    late = made_late(words.problem, before, after)
    text = f" It ends {in_minutes(late.pop(task))} late." if task in late else ""
    if late:
        amount = f"{verb([*late], 'ends', 'end up to')} {in_minutes(max(late.values()))}"
        text += f" {words.tasks(late)} {amount} late."
    return text


def _placement(words: Words, task: int, before: Schedule, after: Schedule) -> str:
    slot, moving = after[task], others_moving(task, before, after)
    assert slot is not None
    text = f"{words.teams(slot.teams)} {verb(slot.teams, 'does', 'do')} it at {words.time(slot.start)}" + (
        f", and {moving}" if moving else ""
    )
    return f"{text}.{lateness(words, task, before, after)}"


def _reason(words: Words, schedule: Schedule, reason: Reason) -> DropReason:
    task = words.problem.tasks[reason.task]
    remedies = tuple(_remedy(words, schedule, reason.task, remedy) for remedy in reason.remedies)
    if reason.conflict is not None:
        conflict = conflict_message(words, reason.conflict, moving=True)
        return DropReason(
            task=task.id,
            verdict=DropVerdict.LOCAL_CONFLICT if reason.conflict.local else DropVerdict.CONFLICT,
            text=conflict.text + (_LOCAL if reason.conflict.local else ""),
            conflict=conflict,
            factors_minimal=reason.conflict.factors_minimal,
            remedies=remedies,
        )
    if remedies:
        text = f"{task.name} can be done after all, without dropping another task."
        return DropReason(task=task.id, verdict=DropVerdict.CAN_BE_SAVED, text=text, remedies=remedies)
    text = f"Neither a reason for dropping {task.name} nor a way to do it was found in time."
    return DropReason(task=task.id, verdict=DropVerdict.NOT_FOUND, text=text)


def _remedy(words: Words, schedule: Schedule, task: int, remedy: Remedy) -> messages.Remedy:
    change = remedy.change
    of_team = change.kind in (Kind.KEEP_TEAM, Kind.TEAM_BACK_SOONER, Kind.CALL_IN)
    subject = (words.problem.teams if of_team else words.problem.tasks)[change.subject]
    amount = in_minutes(change.minutes)
    later, sooner = (words.time(change.edge + sign * change.minutes) for sign in (1, -1))
    advice = {
        Kind.RESCHEDULE: "Reschedule",
        Kind.END_LATER: f"Allow it to end {amount} later",
        Kind.START_EARLIER: f"Allow it to start {amount} earlier",
        Kind.KEEP_TEAM: f"Keep {subject.name} {amount} longer, until {later}",
        Kind.TEAM_BACK_SOONER: f"Have {subject.name} back {amount} sooner, at {sooner}",
        Kind.CALL_IN: f"Call in {subject.name}",
        Kind.UNPIN: f"Unpin {subject.name}",
        Kind.DROP_INSTEAD: f"Drop {subject.name} instead",
    }[change.kind]
    return messages.Remedy(
        kind=messages.RemedyKind(change.kind),
        text=f"{advice}: {_placement(words, task, schedule, remedy.schedule)}{_rivalry(words, task, remedy.rivals)}",
        minutes=change.minutes or None,
        team=subject.id if of_team else None,
        task=subject.id if change.kind in (Kind.UNPIN, Kind.DROP_INSTEAD) else None,
        smallest=remedy.smallest,
        moves=moves(words.problem, schedule, remedy.schedule),
        late=words.task_ids(made_late(words.problem, schedule, remedy.schedule)),
        rivals=words.task_ids(remedy.rivals),
        events=_events(words.problem, change),
    )


def _rivalry(words: Words, task: int, rivals: tuple[int, ...]) -> str:
    tasks = words.problem.tasks
    if ahead := [rival for rival in rivals if tasks[rival].rank > tasks[task].rank]:
        names, come = words.tasks(ahead, " or "), verb(ahead, "comes", "come")
        return f" But a repair gives that room to {names}, which {come} first."
    return f" A repair may give that room to {words.tasks(rivals, ' or ')} instead." if rivals else ""


def _events(problem: Problem, change: Change) -> tuple[dict[str, str | int], ...]:
    if change.kind not in (Kind.END_LATER, Kind.START_EARLIER):
        return ()
    task = problem.tasks[change.subject]
    changed: dict[str, str | int] = {"type": "task.changed", "task": task.id}
    if change.kind is Kind.START_EARLIER:
        start = problem.timeline.at(task.earliest - change.minutes).isoformat()
        # Either the order book or a delay holds the task back, and neither event overrules the other.
        return changed | {"earliest": start}, {"type": "task.delayed", "task": task.id, "until": start}
    end = task.latest + task.duration + change.minutes
    return (
        changed | ({"due": problem.timeline.at(end).isoformat()} if task.due is None else {"late_by": end - task.due}),
    )
