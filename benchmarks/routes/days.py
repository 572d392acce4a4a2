"""One day: planned by the command, and repaired after its busiest team leaves at midday."""

import json
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from benchmarks.repair.trace import Trace, traced
from replan_handlers.convert import plan_of
from replan_handlers.handle import state_of
from replan_handlers.state.problem import problem_of
from replan_schemas.disruptions import TeamAway
from replan_solver.model.measures import Measures
from replan_solver.model.orders import Order
from replan_solver.model.problem import Problem, Schedule, Slot
from replan_solver.model.repairs import RepairOptions

COST = Order.of("cost", {"travel": 1, "lateness": 1, "max_lateness": 1})


def cost(measures: Measures) -> tuple[int, int]:
    return measures.dropped, measures[COST.measures[1]]


def planned(path: Path, problem: Problem, seconds: float) -> Schedule:
    options = ["--mode", "schedule", "--order", "cost", "--time-limit", str(seconds), "--json"]
    answer = json.loads(subprocess.check_output([sys.executable, "-m", "replan", "plan", str(path), *options]))
    teams = {team.id: index for index, team in enumerate(problem.teams)}
    slots = {
        row["task"]: Slot(teams[row["team"]], problem.timeline.floor(datetime.fromisoformat(row["start"])))
        for row in answer["assignments"]
    }
    return tuple(slots.get(task.id) for task in problem.tasks)


def at_midday(problem: Problem, schedule: Schedule) -> Problem:
    """As the daemon holds it when it hears that the team with the most tasks left is away from now on."""
    noon = problem.timeline.at(0).replace(hour=12, minute=0)
    left = Counter(slot.team for slot in schedule if slot and slot.start >= problem.timeline.floor(noon))
    away = TeamAway(site="care", time=noon, start=noon, teams=[problem.teams[left.most_common(1)[0][0]].id])
    plan = plan_of(replace(problem, accepted=schedule), "care", time=problem.timeline.at(0))
    return problem_of(state_of([plan, away]))


def repairs(problem: Problem, options: RepairOptions) -> tuple[Trace, int]:
    """The repair in 1 s, and the fewest tasks dropped in 60 s. That run is left out where none can drop fewer."""
    quick = traced(problem, options, 1.0)
    return quick, quick.dropped if quick.dropped == quick.dropped_bound else traced(problem, options, 60.0).dropped
