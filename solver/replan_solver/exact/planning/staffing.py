"""A shift as the planner of one mode sees it, reduced once for all the bounds, searches and models."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace

from replan_solver.model.measures import loads, loss_weights
from replan_solver.model.optional import Upsets, upsets
from replan_solver.model.plans import Mode
from replan_solver.model.problem import Problem, Schedule, Task
from replan_solver.model.routes import fixed_stops
from replan_solver.model.spans import Span, merge
from replan_solver.rules.domains import Domains, Outline, Starts, domains, outline


@dataclass(frozen=True, slots=True)
class Staffing:
    mode: Mode
    problem: Problem
    """See `as_planned`."""
    domains: Domains
    weights: tuple[int, ...]
    """What dropping each task loses."""
    facts: Schedule
    """The schedule that does nothing more."""
    worked: Counter[int]
    """The minutes of each team that has facts. Those teams are in use whatever the plan."""
    starts: dict[int, Starts]
    """The open tasks: those that some team can do, with their starts on any team."""
    routes: list[Hashable]
    """What tells teams apart beside their start domains: their fixed stops, where there is travel, and their ways
    to rest, pause and lead."""
    classes: list[list[int]]
    """Equivalent teams, which can trade all their tasks in any plan. A team that can do nothing is in no class."""

    @classmethod
    def of(cls, problem: Problem, mode: Mode) -> "Staffing":
        problem = as_planned(problem, mode)
        reduced = _domains(problem)
        facts = tuple(task.fact for task in problem.tasks)
        starts = {
            task: tuple(merge(span for spans in set(teams.values()) for span in spans))
            for task, teams in enumerate(reduced.starts)
            if teams
        }
        needs = [link for link in reduced.links if link.needs]
        while stranded := {link.second for link in needs if link.second in starts and link.first not in starts}:
            starts = {task: spans for task, spans in starts.items() if task not in stranded}
        weights, worked = tuple(loss_weights(problem)), loads(problem, facts)
        stops = fixed_stops(problem) if problem.travel else {}
        routes: list[Hashable] = [tuple(stop[:3] for stop in stops.get(team, ())) for team in range(len(problem.teams))]
        if upsets(problem, Upsets.SLOTS):
            routes = [(route, _traits(reduced.outline, team)) for team, route in enumerate(routes)]
        classes = _classes(reduced, starts, worked, routes)
        return cls(mode, problem, reduced, weights, facts, worked, starts, routes, classes)

    def loss(self, schedule: Schedule) -> int:
        return sum(weight for weight, slot in zip(self.weights, schedule, strict=True) if slot is None)

    def unavoidable_loss(self) -> int:
        """The weight of the tasks that nobody can do."""
        return sum(weight for task, weight in enumerate(self.weights) if task not in self.starts)

    def droppable(self, loss: int) -> set[int]:
        """The open tasks that a plan might drop without losing more than `loss`."""
        spare = loss - self.unavoidable_loss()
        return {task for task in self.starts if self.weights[task] <= spare}

    def jobs(self, tasks: Collection[int]) -> list[list[int]]:
        """`tasks`, in the sets that must share a team. Sets of several tasks come first."""
        grouped = [[task for task in group if task in tasks] for group in self.domains.groups]
        alone = sorted(set(tasks).difference(*grouped))
        return sorted(filter(None, grouped), key=len, reverse=True) + [[task] for task in alone]


def as_planned(problem: Problem, mode: Mode) -> Problem:
    """No team is a reserve, and in allocation each window shrinks to one start."""
    tasks = tuple(map(_at_fixed_start, problem.tasks)) if mode is Mode.ALLOCATE else problem.tasks
    return replace(problem, tasks=tasks, teams=tuple(replace(team, reserve=False) for team in problem.teams))


def _domains(problem: Problem) -> Domains:
    """As `domains`, but works out a task's starts once for all the teams that are free at the same times."""
    if upsets(problem, Upsets.SLOTS):
        return domains(problem)
    rules = outline(problem)
    first_with: dict[tuple[Span, ...], int] = {}
    equal = [first_with.setdefault(free, team) for team, free in enumerate(rules.free)]
    equals = {able: frozenset(equal[team] for team in able) for able in set(rules.able)}
    few = replace(rules, able=tuple(equals[able] for able in rules.able))
    starts = []
    for task, (able, old) in enumerate(zip(rules.able, problem.accepted, strict=True)):
        if old is not None and old.start < problem.not_before:
            # Only the accepted team may still start it so soon.
            starts.append(rules.starts(task))
        else:
            teams = few.starts(task)
            starts.append({team: teams[equal[team]] for team in sorted(able) if equal[team] in teams})
    return Domains(tuple(starts), rules.free, rules.links, rules.groups, rules.pools, rules)


def _traits(rules: Outline, team: int) -> Hashable:
    ways = tuple(frozenset(rules.modes(task).get(team, {}).items()) for task in rules.limits)
    leads = tuple(team in leads for leads, able in zip(rules.leads, rules.able, strict=True) if leads != able)
    return rules.rests.get(team, ()), ways, leads


def _classes(reduced: Domains, tasks: Collection[int], worked: Counter[int], routes: list[Hashable]) -> list[list[int]]:
    classes = defaultdict(list)
    for team in range(len(reduced.free)):
        offered = tuple([reduced.starts[task].get(team) for task in tasks])
        if any(offered) or team in worked:
            classes[offered, worked[team], routes[team]].append(team)
    return list(classes.values())


def _at_fixed_start(task: Task) -> Task:
    start = task.planned if task.pinned_start is None else task.pinned_start
    fixed = task.with_starts(max(task.earliest, start), min(task.latest, start))
    return replace(fixed, due=task.on_time_end) if task.variation else fixed
