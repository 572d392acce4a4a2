"""Reads the product's own format: an event, a list of events or JSON Lines, each as the daemon's intake reads it."""

import json
from typing import Any

from replan.files.faults import FileError, Report, quoted
from replan.files.kinds import MAX_FILE_BYTES
from replan.files.records.decode import decode
from replan.files.records.refusal import Refusal
from replan.files.sites import DEFAULT_SITE
from replan.limits import EngineLimits
from replan.streams.stream import Record
from replan_handlers.alerts.areas import folded
from replan_schemas.events import SiteEvent
from replan_schemas.plans import Plan

MAX_EVENTS = 10_000

_LIMITS = EngineLimits().model_copy(update={"record_bytes": 2 * MAX_FILE_BYTES, "record_events": MAX_EVENTS})


def listed_events(values: list[tuple[int, Any]], site: str | None, report: Report) -> list[tuple[str, SiteEvent]]:
    """`values` holds each JSON value with its line. An event that names no site is for `site`, or for the others'."""
    count = sum(len(value) if isinstance(value, list) else 1 for _, value in values)
    if not 0 < count <= MAX_EVENTS:
        raise FileError.of(report.name, f"it lists {count:,} events; a file may list 1 to {MAX_EVENTS:,}")
    entries: list[tuple[str, Any]] = []
    for line, value in values:
        if isinstance(value, list):
            entries += [(f"event {number}", item) for number, item in enumerate(value, len(entries) + 1)]
        else:
            entries.append((f"line {line}" if len(values) > 1 else "", value))
    site = site or next(filter(None, (_site_of(value) for _, value in entries)), DEFAULT_SITE)
    events: list[tuple[str, SiteEvent]] = []
    for place, value in entries:
        prefix = place and f"{place}, "
        if isinstance(value, dict) and "type" not in value and value.keys() >= {"teams", "tasks"}:
            report.fault(place, 'a plan needs "type": "plan", and a research file needs horizon_shift and tasks_data')
            continue
        try:
            arrivals = decode(Record(value=json.dumps(value).encode()), _LIMITS, site)
        except Refusal as refusal:
            for fault in refusal.errors:
                report.fault(f"{prefix}{fault.place}".removesuffix(", "), fault.cause)
            continue
        for arrival in arrivals:
            events.append((place, arrival.event))
            for warning in arrival.warnings:
                report.note(f"{prefix}{warning}")
    report.refuse_if_faulty()
    planned = {event.site for _, event in events if event.type == "plan"}
    for place, event in events:
        if planned and event.site not in planned:
            report.note(f"The event in {place} is for the site {quoted(event.site)}, of which the file has no plan.")
        if event.type == "plan":
            _note_like_skills(event, report)
    return events


def _note_like_skills(plan: Plan, report: Report) -> None:
    """Skills are declared nowhere, so a slip in one would otherwise only make a team unable."""
    spellings: dict[str, str] = {}
    for skill in (skill for part in (plan.teams, plan.tasks) for entry in part for skill in entry.skills):
        if (first := spellings.setdefault(folded(skill).removesuffix("."), skill)) != skill:
            report.note(f"{quoted(first)} and {quoted(skill)} are different skills. If they are one, spell them alike.")


def _site_of(value: object) -> str | None:
    match value:
        case {"site": str(site)} | {"data": {"site": str(site)}}:
            return site
    return None
