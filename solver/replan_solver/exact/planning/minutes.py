"""Proves that so many teams are too few, by the repair's linear program over start minutes.

It sees what the work in a stretch of time does not: that windows and links leave idle gaps which no task fits.
"""

from dataclasses import replace

from replan_solver.deadline import Deadline
from replan_solver.exact.planning.peak import Peaks
from replan_solver.exact.pooled import Pooled
from replan_solver.exact.question import Part, narrowed, within
from replan_solver.model.measures import Measure
from replan_solver.model.spans import FOREVER, Span, profile
from replan_solver.rules.domains import Starts
from replan_solver.rules.vehicles import Pool


def too_few_even_in_fractions(peaks: Peaks, count: int, rush: Span, deadline: Deadline) -> bool:
    """Whether `count` teams that can do everything, at any time, must drop too many of the tasks in `rush`."""
    shift, tasks = peaks.shift, peaks.near(rush)
    starts: list[dict[int, Starts]] = [{} for _ in shift.problem.tasks]
    for task in tasks:
        starts[task] = narrowed(dict.fromkeys(range(count), shift.starts[task]), [peaks.windows[task]])
    domains = replace(shift.domains, starts=tuple(starts), free=((Span(-FOREVER, FOREVER),),) * count)
    if facts := peaks.busy_with_facts(shift.worked):
        taken = tuple((span, min(busy, count)) for span, busy in profile([(span, 1) for span in facts]))
        teams = Pool("teams", tuple(range(count)), dict.fromkeys(tasks, 1), taken)
        domains = replace(domains, pools=(*domains.pools, teams))
    part = Part(shift.problem, tuple(sorted(tasks)), within(domains, set(tasks)))
    relaxed = Pooled(part).solve(Measure.DROPPED, {}, deadline)
    return relaxed is not None and relaxed.bound > peaks.spare
