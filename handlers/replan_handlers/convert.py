"""A solver's problem as the events that bring a site to it: for research files and generated shifts."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

from replan_schemas import plans
from replan_schemas.base import ALL, MAX_DELAY, team_fields
from replan_schemas.decisions import Pin
from replan_schemas.disruptions import Closure, TeamAway, VehicleBreakdown
from replan_schemas.events import SiteEvent
from replan_schemas.plans import Plan
from replan_schemas.settings import Clock, SiteSettings
from replan_schemas.tasks import TaskFinished, TaskRunningLate, TaskStarted
from replan_schemas.travel import Travel
from replan_solver.model.overtime import allowance
from replan_solver.model.problem import Outage, Problem
from replan_solver.model.spans import FOREVER, Span
from replan_solver.model.timeline import Timeline


def plan_of(
    problem: Problem,
    site: str,
    *,
    shift: str | None = None,
    settings: SiteSettings | None = None,
    time: datetime | None = None,
) -> Plan:
    """Without `settings`, the site gets the problem's time zone and a simulated clock."""
    at = _timeline(problem).at
    hours = [span for team in problem.teams for span in team.hours if span.start < span.end]
    windows = [Span(task.earliest, task.latest + task.duration) for task in problem.tasks]
    start, end = min(span.start for span in hours or windows), max(span.end for span in hours or windows)
    if windows:
        # Teams with no calendar work for ever.
        start, end = (
            (min(w.start for w in windows) if start <= -FOREVER else start),
            (max(w.end for w in windows) if end >= FOREVER else end),
        )
    scheduled = any(problem.accepted)
    teams = [
        plans.Team(
            id=team.id,
            name=team.name,
            skills=team.skills,
            hours=[
                plans.Period(start=at(max(a, start)), end=at(min(b, end)))
                for a, b in team.regular_hours
                if max(a, start) < min(b, end)
            ],
            vehicle=None if team.vehicle is None else problem.vehicles[team.vehicle].id,
            reserve=team.reserve if scheduled else None,
            base=None if team.base is None else problem.locations[team.base].id,
            breaks=[
                plans.Break(duration=duration, earliest=at(first), due=at(last + duration))
                for first, last, duration in team.breaks
            ],
            overtime=allowance(team) or None,
        )
        for team in problem.teams
    ]
    return Plan(
        site=site,
        time=time,
        shift=shift,
        start=at(start),
        end=at(end),
        settings=settings or SiteSettings(time_zone=problem.timeline.zone, clock=Clock.SIMULATED),
        teams=teams,
        vehicles=[plans.Vehicle(id=v.id, name=v.name, kind=v.kind) for v in problem.vehicles],
        locations=[plans.Location(id=place.id, name=place.name) for place in problem.locations if place.id != ALL],
        tasks=list(_tasks(problem)),
        travel=_travel(problem),
    )


def events_of(
    problem: Problem,
    site: str,
    *,
    shift: str | None = None,
    settings: SiteSettings | None = None,
    time: datetime | None = None,
) -> list[SiteEvent]:
    """The plan, then the facts, the pins and the outages. Without `time`, "now" follows from `not_before`."""
    timeline = _timeline(problem)
    facts = [(task, task.fact) for task in problem.tasks if task.fact]
    if time is None and (facts or problem.not_before > -FOREVER):
        ahead = [
            slot.start for task, slot in zip(problem.tasks, problem.accepted, strict=True) if slot and not task.fact
        ]
        now = max([min([problem.not_before, *ahead]), *(fact.start for _, fact in facts)])
        time, notice = timeline.at(now), min(1440, max(0, problem.not_before - now))
        settings = settings or SiteSettings(time_zone=timeline.zone, clock=Clock.SIMULATED, notice=notice)
    events: list[SiteEvent] = [plan_of(problem, site, shift=shift, settings=settings, time=time)]
    for task, fact in facts:
        end = timeline.at(fact.start + task.duration)
        teams = team_fields([problem.teams[team].id for team in fact.teams])
        events.append(TaskStarted(site=site, task=task.id, at=timeline.at(fact.start), **teams))
        if time is not None and end <= time:
            events.append(TaskFinished(site=site, task=task.id, at=end))
        else:
            events.append(TaskRunningLate(site=site, time=time, task=task.id, until=end))
    for task in problem.tasks:
        if task.pinned and task.fact is None:
            pinned = None if task.pinned_team is None else problem.teams[task.pinned_team].id
            start = None if task.pinned_start is None else timeline.at(task.pinned_start)
            events.append(Pin(site=site, revision=0, task=task.id, team=pinned, start=start))
    taken: set[str] = set()
    events += [
        TeamAway(site=site, teams=ids, **rest)
        for ids, rest in _outages(timeline, taken, {t.id: t.outages for t in problem.teams})
    ]
    events += [
        VehicleBreakdown(site=site, vehicles=ids, **rest)
        for ids, rest in _outages(timeline, taken, {v.id: v.outages for v in problem.vehicles})
    ]
    events += [
        Closure(site=site, locations=ids, **rest)
        for ids, rest in _outages(timeline, taken, {p.id: p.closures for p in problem.locations})
    ]
    return events


def _timeline(problem: Problem) -> Timeline:
    """A site counts the minutes of the clock, so an origin between two of them gives way."""
    return replace(problem.timeline, origin=problem.timeline.origin.replace(second=0, microsecond=0))


def _travel(problem: Problem) -> Travel | None:
    names = [problem.locations[location].id for location in problem.travel.locations]
    return Travel(locations=names, minutes=problem.travel.minutes) if names else None


def _tasks(problem: Problem) -> Iterator[plans.Task]:
    at = _timeline(problem).at
    ties: dict[int, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    # No order passes along `links`, so in the paper's reading they continue each chain.
    middles = {link.second for link in problem.links if problem.unchained}
    for link in (link for link in problem.links if not link.implied):
        first = problem.tasks[link.first].id
        ordering = link.plain and link.first not in middles
        if ordering or link.needs:
            ties[link.second]["needs" if link.needs else "after"].append(first)
        if not ordering:
            timed = {"kind": link.kind.value, "min": link.least, "max": link.most, "other_team": link.other_team}
            ties[link.second]["links"].append(plans.Link(task=first, **timed))
    for number, group in enumerate(problem.groups, 1):
        for member in group:
            ties[member]["groups"].append(f"group-{number}")
    for index, (task, slot) in enumerate(zip(problem.tasks, problem.accepted, strict=True)):
        skilled = {number for number, team in enumerate(problem.teams) if set(task.skills) <= set(team.skills)}
        due = max(task.earliest, min(task.latest, task.last_on_time) + task.duration)
        optional = {
            "late_by": 0 if task.due is None else max(0, task.latest + task.duration - due),
            "name": task.name if task.name != task.id else "",
            **team_fields([problem.teams[team].id for team in slot.teams[: task.teams_needed]] if slot else ()),
            "skills": task.skills,
            "locations": [name for place in task.locations if (name := problem.locations[place].id) != ALL],
            "vehicles": [problem.vehicles[vehicle].id for vehicle in task.vehicles],
            "vehicle_kinds": task.kinds,
            "priority": task.priority,
            "teams_needed": task.teams_needed > 1 and task.teams_needed,
            "resumable": task.resumable,
        }
        fields = {name: value for name, value in optional.items() if value} | ties[index]
        if variation := task.variation:
            fields |= {"spread": variation.spread, "delay": min(MAX_DELAY, variation.delayed * variation.delay) or None}
        if task.teams != skilled:
            fields["teams"] = [problem.teams[team].id for team in sorted(task.teams)]
        yield plans.Task(
            id=task.id,
            duration=task.duration,
            start=at(slot.start if slot else task.planned),
            earliest=at(task.earliest),
            due=at(due),
            **fields,
        )


def _outages(
    timeline: Timeline, taken: set[str], outages: dict[str, tuple[Outage, ...]]
) -> Iterator[tuple[list[str], dict[str, Any]]]:
    """One disruption for each outage, with all that it concerns."""
    subjects: dict[Outage, list[str]] = defaultdict(list)
    for name, found in outages.items():
        for outage in found:
            subjects[outage].append(name)
    for outage, names in subjects.items():
        if outage.span.start < outage.span.end:
            name = (
                outage.cause
                if outage.cause and outage.cause not in taken
                else f"{outage.cause or 'outage'}-{len(taken) + 1}"
            )
            taken.add(name)
            end = None if outage.span.end >= FOREVER else timeline.at(outage.span.end)
            yield (
                names,
                {"disruption": name, "start": timeline.at(outage.span.start), "end": end, "reason": outage.reason},
            )
