"""Says what was understood of a file, as data that can be JSON."""

from collections import Counter
from typing import TYPE_CHECKING, Any

from replan.files.changes import minutes_late, present_schedule
from replan.files.extent import busy_span
from replan.files.read import FileKind, Reading
from replan_handlers.explaining.words import counted
from replan_solver.model.overtime import allowance
from replan_solver.model.problem import Link, Outage, Problem
from replan_solver.model.routes import legs
from replan_solver.model.spans import FOREVER
from replan_solver.rules.check import check

if TYPE_CHECKING:
    from replan_schemas.events import SiteEvent

_SUBJECTS = {
    FileKind.RESEARCH: "A research file",
    FileKind.EVENTS: "A file of events",
    FileKind.SPREADSHEET: "A spreadsheet",
    FileKind.ALERTS: "A weather feed",
}


def summarise(reading: Reading) -> dict[str, Any]:
    """From the file alone: whether a site can take its events is the site's to say."""
    plans = [event for event in reading.events if event.type == "plan"]
    counts = {
        part: sum(len(getattr(plan, part)) for plan in ([reading.research] if reading.research else plans))
        for part in ("tasks", "teams", "vehicles", "locations")
    }
    if reading.research:
        scheduled = sum(slot is not None for slot in reading.research.accepted)
        others = (
            [counted(outages, "outage")] if (outages := sum(len(t.outages) for t in reading.research.teams)) else []
        )
    else:
        scheduled = sum(task.team is not None for plan in plans for task in plan.tasks)
        others = [counted(count, noun) for noun, count in Counter(filter(None, map(_noun, reading.events))).items()]
    parts = [*(counted(count, part.removesuffix("s")) for part, count in counts.items() if count), *others]
    listed = " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:]))) or "no alert in force"
    text = f"{_SUBJECTS[reading.kind]} with {listed}."
    if counts["tasks"]:
        whole = "All tasks have a team and a start." if scheduled == counts["tasks"] else ""
        text += f" {whole or (f'{scheduled} of the tasks are scheduled.' if scheduled else 'It has no schedule yet.')}"
    return {"kind": reading.kind.value, "text": text, "counts": counts, "notes": list(reading.notes)}


def _noun(event: "SiteEvent") -> str:
    nouns = {
        "plan": "",
        "team.away": "absence",
        "vehicle.breakdown": "breakdown",
        "weather.closure": "closure",
        "weather.alert": "alert",
        "weather.wind": "wind reading",
        "decision.pin": "pin",
        "site.settings": "settings change",
    }
    return nouns.get(event.type, f"{event.type} event")


def _link(problem: Problem, link: Link) -> dict[str, Any]:
    timed = {"kind": link.kind.value, "min": link.least, "max": link.most, "other_team": link.other_team}
    ends = {"first": problem.tasks[link.first].id, "then": problem.tasks[link.second].id, "needs": link.needs}
    return ends if link.plain else ends | timed


def _travel(problem: Problem) -> dict[str, Any]:
    return {
        "locations": [problem.locations[place].id for place in problem.travel.locations],
        "minutes": [list(row) for row in problem.travel.minutes],
        "scheduled": sum(leg.minutes for leg in legs(problem, present_schedule(problem))),
    }


def describe_shift(problem: Problem) -> dict[str, Any]:
    """The shift as the solver sees it, with ids and RFC 3339 times."""
    schedule, teams, tasks = present_schedule(problem), problem.teams, problem.tasks

    def time(minute: int | None) -> str | None:
        return None if minute is None or abs(minute) >= FOREVER else problem.timeline.at(minute).isoformat()

    def spans(outages: tuple[Outage, ...]) -> list[dict[str, Any]]:
        return [{"start": time(o.span.start), "end": time(o.span.end), "reason": o.reason} for o in outages]

    busy = busy_span(problem, schedule)
    return {
        "time_zone": problem.timeline.zone,
        "first_start": time(busy.start),
        "last_end": time(busy.end),
        "tasks": [
            {
                "id": task.id,
                "name": task.name,
                "duration": task.duration,
                "team": slot and teams[slot.team].id,
                "with_teams": [teams[team].id for team in slot.with_teams] if slot else [],
                "teams_needed": task.teams_needed,
                "resumable": task.resumable,
                "start": time(slot.start if slot else task.planned),
                "earliest": time(task.earliest),
                "due": time(task.on_time_end),
                "late_by": task.late_by,
                "lateness": minutes_late(task, slot),
                "teams": [teams[team].id for team in sorted(task.teams)],
                "skills": list(task.skills),
                "locations": [problem.locations[place].id for place in task.locations],
                "vehicles": [problem.vehicles[vehicle].id for vehicle in task.vehicles],
                "vehicle_kinds": list(task.kinds),
                "priority": task.priority,
                "pinned_team": None if task.pinned_team is None else teams[task.pinned_team].id,
                "pinned_start": time(task.pinned_start),
                "begun": task.fact is not None,
            }
            for task, slot in zip(tasks, schedule, strict=True)
        ],
        "links": [_link(problem, link) for link in problem.links if not link.implied],
        "travel": _travel(problem) if problem.travel else None,
        "groups": [[tasks[task].id for task in group] for group in problem.groups],
        "teams": [
            {
                "id": team.id,
                "name": team.name,
                "skills": list(team.skills),
                "hours": [{"start": time(start), "end": time(end)} for start, end in team.regular_hours],
                "breaks": [
                    {"duration": b.duration, "earliest": time(b.earliest), "due": time(b.latest + b.duration)}
                    for b in team.breaks
                ],
                "overtime": allowance(team),
                "vehicle": None if team.vehicle is None else problem.vehicles[team.vehicle].id,
                "base": None if team.base is None else problem.locations[team.base].id,
                "reserve": team.reserve,
                "outages": spans(team.outages),
            }
            for team in teams
        ],
        "vehicles": [
            {"id": v.id, "name": v.name, "kind": v.kind, "outages": spans(v.outages)} for v in problem.vehicles
        ],
        "locations": [{"id": p.id, "name": p.name, "outages": spans(p.closures)} for p in problem.locations],
        "violations": [violation.text for violation in check(problem, schedule)],
    }
