"""A disrupted day, and ten copies of it as one problem. The same quality is that of ten repairs of the day."""

import math
import os
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from statistics import mean
from typing import NamedTuple

from benchmarks.memory import megabytes
from benchmarks.repair.trace import Keys, traced
from replan_solver.generate.disruptions import Kind, disrupt
from replan_solver.generate.shift import generate_shift
from replan_solver.model.measures import Measure
from replan_solver.model.orders import ORDERS
from replan_solver.model.problem import Outage, Problem, Slot
from replan_solver.model.repairs import RepairOptions
from replan_solver.model.spans import Span
from replan_solver.portfolio.warm import warm_up

COPIES = 10
_DAY_SECONDS = 1.0
_COPIES_SECONDS = 25.0
_PERIOD = 2000
"""Minutes from one copy to the next: more than a day's windows and hours reach."""


class Run(NamedTuple):
    seconds: float
    keys: Keys
    megabytes: float


def day(seed: int) -> Problem:
    problem = generate_shift(seed, tasks=340)
    for kind in (Kind.MANY, Kind.CLOSURE, Kind.BREAKDOWN):
        problem = disrupt(problem, kind, seed)
    return problem


def more_days(one: Problem) -> Problem:
    def spans(of: tuple[Span, ...]) -> tuple[Span, ...]:
        return tuple(Span(s.start + n * _PERIOD, s.end + n * _PERIOD) for n in range(COPIES) for s in of)

    def outages(of: tuple[Outage, ...]) -> tuple[Outage, ...]:
        return tuple(map(Outage, spans(tuple(outage.span for outage in of))))

    offsets = range(0, COPIES * _PERIOD, _PERIOD)
    return replace(
        _with_copied_ties(one),
        teams=tuple(replace(team, hours=spans(team.hours), outages=outages(team.outages)) for team in one.teams),
        vehicles=tuple(replace(vehicle, outages=outages(vehicle.outages)) for vehicle in one.vehicles),
        locations=tuple(replace(place, closures=outages(place.closures)) for place in one.locations),
        tasks=tuple(
            replace(task, earliest=task.earliest + by, latest=task.latest + by, planned=task.planned + by)
            for by in offsets
            for task in one.tasks
        ),
        accepted=tuple(old and Slot(old.team, old.start + by) for by in offsets for old in one.accepted),
    )


def more_teams(one: Problem) -> Problem:
    """Every copy of an able team may do a task, and the vehicles of a kind form one pool."""
    teams, fleet = len(one.teams), len(one.vehicles)
    able = {task.teams: frozenset(w + n * teams for w in task.teams for n in range(COPIES)) for task in one.tasks}
    return replace(
        _with_copied_ties(one),
        teams=tuple(
            team if team.vehicle is None else replace(team, vehicle=team.vehicle + n * fleet)
            for n in range(COPIES)
            for team in one.teams
        ),
        vehicles=one.vehicles * COPIES,
        tasks=tuple(
            replace(task, teams=able[task.teams], vehicles=tuple(v + n * fleet for v in task.vehicles))
            for n in range(COPIES)
            for task in one.tasks
        ),
        accepted=tuple(old and Slot(old.team + n * teams, old.start) for n in range(COPIES) for old in one.accepted),
    )


def _with_copied_ties(one: Problem) -> Problem:
    offsets = range(0, COPIES * len(one.tasks), len(one.tasks))
    links = tuple(link._replace(first=link.first + by, second=link.second + by) for by in offsets for link in one.links)
    return replace(
        one, links=links, groups=tuple(tuple(t + by for t in group) for by in offsets for group in one.groups)
    )


def _peak() -> float:
    return megabytes(os.getpid(), "VmHWM")


def _one_at_a_time(one: Problem) -> Run:
    """The mean time of ten repairs of the day, and their measures taken together. A single one may be lucky."""
    warm_up()
    traces = [traced(one, RepairOptions(seed=seed), _DAY_SECONDS) for seed in range(COPIES)]
    together = {
        name: [
            (max if measure is Measure.MAX_SHIFT else sum)(trace.final[name][place] for trace in traces)
            for place, measure in enumerate(order.on(one).measures)
        ]
        for name, order in ORDERS.items()
    }
    return Run(mean(trace.reaches(trace.final) or 0.0 for trace in traces), together, _peak())


def _all_at_once(copies: Problem, target: Keys) -> Run:
    warm_up()
    trace = traced(copies, RepairOptions(), _COPIES_SECONDS, target)
    return Run(trace.reaches(target) or math.inf, trace.final, _peak())


def measure(seed: int) -> dict[str, Run]:
    """Each run has a process of its own, for its peak memory."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as processes:
        one = day(seed)
        runs = {"one day": processes.submit(_one_at_a_time, one).result()}
        for label, grow in (("ten days", more_days), ("ten times the teams", more_teams)):
            runs[label] = processes.submit(_all_at_once, grow(one), runs["one day"].keys).result()
    return runs


def report(seeds: list[dict[str, Run]]) -> Iterator[str]:
    yield f"| {len(seeds)} days | time to the same quality, as a ratio | dropped at the end | peak memory | ratio |"
    yield "|---" * 5 + "|"
    for label in seeds[0]:
        ratios = [runs[label].seconds / runs["one day"].seconds for runs in seeds]
        memory, base = (max(runs[of].megabytes for runs in seeds) for of in (label, "one day"))
        each = ", ".join(f"{ratio:.0f}" if ratio < math.inf else f"not in {_COPIES_SECONDS:g} s" for ratio in ratios)
        dropped = ", ".join(str(runs[label].keys["A"][0]) for runs in seeds)
        name = "one day, ten times over" if label == "one day" else label
        yield f"| {name} | {each} | {dropped} | {memory:.0f} MB | {memory / base:.1f} |"
