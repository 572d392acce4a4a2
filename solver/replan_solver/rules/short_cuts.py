"""A detour can be shorter than the direct way, so doing more tasks can mend a leg that has too little time."""

from collections.abc import Iterator

from replan_solver.model.problem import Problem, Schedule
from replan_solver.model.routes import Leg, legs


def without_short_cut(problem: Problem, schedule: Schedule) -> Iterator[Leg]:
    """The legs that have too little time by way of any of the dropped tasks too, whatever their windows."""
    travel = problem.travel
    for leg in legs(problem, schedule):
        if leg.to.span.start - leg.after.span.end >= leg.minutes:
            continue
        dropped = (task for task, slot in zip(problem.tasks, schedule, strict=True) if not slot)
        stops = {(*travel.ends(task.locations), task.duration) for task in dropped if leg.team in task.teams}
        # A task with no location after the last one that has any leaves time for a detour before it, too.
        room, arrivals = leg.to.span.start - leg.source.span.end, {leg.source.ends: 0}
        waiting = {leg.source.ends}
        while waiting:
            waiting.remove(place := min(waiting, key=arrivals.__getitem__))
            for begins, ends, duration in stops:
                minutes = arrivals[place] + travel.between(place, begins) + duration
                if ends is not None and minutes < arrivals.get(ends, room + 1):
                    arrivals[ends] = minutes
                    waiting.add(ends)
        del arrivals[leg.source.ends]
        if all(minutes + travel.between(place, leg.to.begins) > room for place, minutes in arrivals.items()):
            yield leg
