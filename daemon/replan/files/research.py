"""Reads the research format of the paper's data: a shift, or a scenario with an accepted schedule and a disruption."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from replan_solver.problem import Link, Outage, Problem, Slot, Task, Team
from replan_solver.spans import Span
from replan_solver.timeline import Timeline


def research_problem(data: dict[str, Any]) -> Problem:
    team_index = {team: index for index, team in enumerate(data["teams"])}
    task_index = {task: index for index, task in enumerate(data["tasks"])}
    tasks = []
    for task in data["tasks"]:
        duration = int(data["tasks_data"][task]["duration"])
        starts, ends = data["start_window"][task], data["end_window"][task]
        earliest, latest = int(max(starts[0], ends[0] - duration)), int(min(starts[1], ends[1] - duration))
        able = frozenset(team_index[team] for team in data["compatible_teams"].get(task, data["teams"]))
        tasks.append(Task(task, task, duration, earliest, latest, int(data["original_start"][task]), able))
    accepted: list[Slot | None] = [None] * len(tasks)
    if base := data.get("base_solution"):
        accepted = [Slot(team, int(span[0])) for team, span in zip(base["allocation"], base["schedule"], strict=True)]
    disruption = data.get("disruption", {})
    for task, start in disruption.get("new_start", {}).items():
        # The part comes late, so the task cannot start sooner; its deadline stays where that leaves room.
        index, minute = task_index[task], int(start)
        old = tasks[index]
        earliest = minute if minute > old.planned else min(minute, old.earliest)
        tasks[index] = replace(old, planned=minute, earliest=earliest, latest=max(old.latest, minute))
        if slot := accepted[index]:
            accepted[index] = Slot(slot.team, minute)
    in_use = {slot.team for slot in accepted if slot}
    teams = tuple(
        Team(
            team,
            team,
            hours=tuple(Span(int(start), int(end)) for start, end in data["calendar"].get(team, ())),
            outages=tuple(
                Outage(Span(int(start), int(end)), f"outage-{number}")
                for number, (start, end, away) in enumerate(disruption.get("disruptions", ()), 1)
                if away == index
            ),
            reserve=bool(in_use) and index not in in_use,
        )
        for team, index in team_index.items()
    )
    return Problem(
        teams,
        tuple(tasks),
        tuple(accepted),
        links=tuple(
            Link(task_index[first], task_index[second])
            for first, seconds in data["successors"].items()
            for second in seconds
        ),
        groups=tuple(tuple(task_index[task] for task in group) for group in data["same_allocation"]),
        timeline=Timeline(datetime.fromtimestamp(data["horizon_shift"], UTC)),
    )
