"""A day's routes by OR-Tools' routing solver. It has one thread, so two strategies run side by side."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from replan_solver.model.problem import Problem, Schedule, Slot
from replan_solver.model.spans import FOREVER
from replan_solver.rules.links import lags

_STRATEGIES = {"PARALLEL_CHEAPEST_INSERTION": 90, "LOCAL_CHEAPEST_COST_INSERTION": 180}
"""Each with the most minutes that it lets a task be late. With a whole day, its plans cost ten times as much."""
_DROP_PENALTY = 100_000


def routes(problem: Problem, seconds: float) -> list[Schedule]:
    with ProcessPoolExecutor(len(_STRATEGIES), get_context("spawn")) as processes:
        return list(processes.map(partial(_solve, problem, seconds), _STRATEGIES))


def _solve(problem: Problem, seconds: float, strategy: str) -> Schedule:
    """Minimises travel plus lateness: the solver has no cost for the largest lateness. Building is not timed."""
    tasks, teams = problem.tasks, problem.teams
    places = [*(task.locations[0] for task in tasks), *(team.base for team in teams)]
    bases = list(range(len(tasks), len(places)))
    manager = pywrapcp.RoutingIndexManager(len(places), len(teams), bases, bases)
    model = pywrapcp.RoutingModel(manager)
    travel = [[problem.travel.between(one, other) for other in places] for one in places]
    durations = [*(task.duration for task in tasks), *[0] * len(teams)]
    elapsed = [[duration + minutes for minutes in row] for duration, row in zip(durations, travel, strict=True)]
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(travel))
    horizon = max(team.hours[-1].end for team in teams)
    model.AddDimension(model.RegisterTransitMatrix(elapsed), horizon, horizon, True, "time")
    time, nodes = model.GetDimensionOrDie("time"), [manager.NodeToIndex(task) for task in range(len(tasks))]
    for task, node in zip(tasks, nodes, strict=True):
        time.CumulVar(node).SetRange(task.earliest, min(task.latest, task.last_on_time + _STRATEGIES[strategy]))
        time.SetCumulVarSoftUpperBound(node, task.last_on_time, 1)
        model.VehicleVar(node).SetValues([-1, *sorted(task.teams)])
        model.AddDisjunction([node], _DROP_PENALTY)
        model.AddVariableMinimizedByFinalizer(time.CumulVar(node))
    solver = model.solver()
    for link in problem.links:
        first, second, (least, most) = nodes[link.first], nodes[link.second], lags(problem, link)
        both, apart = model.ActiveVar(first) * model.ActiveVar(second), time.CumulVar(second) - time.CumulVar(first)
        solver.Add(apart >= least - horizon * (1 - both))
        if most < FOREVER:
            solver.Add(apart <= most + horizon * (1 - both))
        if link.other_team:
            solver.Add(both + (model.VehicleVar(first) == model.VehicleVar(second)) <= 1)
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.first_solution_strategy = getattr(routing_enums_pb2.FirstSolutionStrategy, strategy)
    options.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    options.time_limit.FromMilliseconds(int(1000 * seconds))
    found = model.SolveWithParameters(options)
    slots = [found and Slot(found.Value(model.VehicleVar(node)), found.Min(time.CumulVar(node))) for node in nodes]
    return tuple(slot if slot and slot.team >= 0 else None for slot in slots)
