"""A small hall with three crane teams, whose minute 0 is 10:00 in Paris."""

from dataclasses import replace
from datetime import UTC, datetime

from replan_solver.model.problem import Location, Outage, Problem, Slot, Task, Team, Travel, Vehicle
from replan_solver.model.spans import Span
from replan_solver.model.timeline import Timeline

BLUE, RED, GREEN, YELLOW = range(4)
UNLOAD, MOVE, LOAD = range(3)


def hall(slack=0):
    """Blue, Red and Green each do one task from about 10:00 to 11:00. A task may start `slack` minutes late."""
    teams = tuple(
        Team(name.lower(), name, (Span(0, 240),), reserve=name == "Yellow", skills=("crane",))
        for name in ("Blue", "Red", "Green", "Yellow")
    )
    runs = (("unload", "Unload wing", 0, 60), ("move", "Move fin", 5, 50), ("load", "Load pylon", 15, 40))
    tasks = tuple(
        Task(id_, name, duration, start, start + slack, start, frozenset(range(4)), skills=("crane",))
        for id_, name, start, duration in runs
    )
    return Problem(
        teams,
        tasks,
        tuple(Slot(team, task.planned) for team, task in enumerate(tasks)),
        vehicles=(Vehicle("t1", "Truck 1", "truck"), Vehicle("t2", "Truck 2", "truck")),
        locations=(Location("h", "Hangar 2"),),
        timeline=Timeline(datetime(2026, 1, 5, 9, tzinfo=UTC), "Europe/Paris"),
    )


def change(problem, field, *indexes, **values):
    """`problem` with some of its tasks, teams, vehicles or locations changed."""
    entries = (replace(e, **values) if index in indexes else e for index, e in enumerate(getattr(problem, field)))
    return replace(problem, **{field: tuple(entries)})


def outage(start, end, cause="e1", reason=""):
    return (Outage(Span(start, end), cause, reason),)


def green_away(slack=0, until=60):
    return change(hall(slack), "teams", GREEN, outages=outage(0, until, "meeting"))


def yard(slack=0):
    """Red alone may unload at the quay until 11:00, and load in the hangar from 11:05. The way there takes 12."""
    problem = change(hall(slack), "tasks", UNLOAD, locations=(1,), teams=frozenset({RED}), skills=())
    window = {"earliest": 65, "planned": 65, "latest": 65 + slack}
    problem = change(problem, "tasks", LOAD, locations=(0,), teams=frozenset({RED}), skills=(), **window)
    return replace(
        problem,
        accepted=(Slot(RED, 0), Slot(BLUE, 5), Slot(RED, 65)),
        locations=(*problem.locations, Location("q", "the quay")),
        travel=Travel((0, 1), ((0, 20), (12, 0))),
    )
