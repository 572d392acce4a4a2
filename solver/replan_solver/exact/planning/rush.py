"""Proves that so many teams are too few, from the tasks around one busy moment alone. The teams are one pool there."""

from dataclasses import replace

from replan_solver.deadline import Deadline
from replan_solver.exact.cpsat import Settings, solve
from replan_solver.exact.model import Model
from replan_solver.exact.planning.peak import Peaks
from replan_solver.exact.pooled import Pooled
from replan_solver.exact.relaxation import Relaxation, narrowed, only
from replan_solver.model.measures import Measure
from replan_solver.model.optional import tasks_alone
from replan_solver.model.spans import FOREVER, Span, profile
from replan_solver.rules.links import lags, sure_lags
from replan_solver.rules.vehicles import Pool


def too_few_around(peaks: Peaks, count: int, minute: int, reach: int, deadline: Deadline) -> bool:
    """Tries ever longer stretches, the first of which reaches so many minutes either way."""
    for _ in range(5):
        proved = too_few(peaks, count, Span(minute - reach, minute + reach), deadline)
        if proved is not False:
            return bool(proved)
        reach += reach // 2 + 1
    return False


def too_few(peaks: Peaks, count: int, rush: Span, deadline: Deadline) -> bool | None:
    """By CP-SAT, as in the paper's relaxation. None where the time ran out."""
    pooled = _one_pool(peaks, count, rush)
    rules = Model(pooled.problem, pooled.domains)
    rules.model.add_bool_and([rules.done.get(task, False) for task in pooled.tasks if task not in peaks.droppable])
    rules.model.add(sum(rules.done.values()) >= len(pooled.tasks) - peaks.spare)
    outcome = solve(rules.model, deadline, Settings.LEAN)
    return outcome.infeasible if outcome.proved else None


def too_few_even_in_fractions(peaks: Peaks, count: int, rush: Span, deadline: Deadline) -> bool:
    """By the pooled program, which sees that windows and links leave idle gaps that no task fits."""
    prices = Pooled(_one_pool(peaks, count, rush), packed=True).solve(Measure.DROPPED, {}, deadline)
    return prices is not None and prices.bound > peaks.spare


def _one_pool(peaks: Peaks, count: int, rush: Span) -> Relaxation:
    """Each job gets a team of its own, which never travels, and takes turns with the others on `count` vehicles."""
    staffing, tasks = peaks.staffing, tuple(sorted(peaks.near(rush)))
    jobs = enumerate(staffing.jobs(set(tasks)))
    starts = {
        task: narrowed({team: staffing.starts[task]}, [peaks.windows[task]]) for team, job in jobs for task in job
    }
    problem, seats = staffing.problem, {task: staffing.problem.tasks[task].teams_needed for task in tasks}
    busy = profile([(span, 1) for span in peaks.busy_with_facts(staffing.worked)])
    teams = Pool("teams", tuple(range(count)), seats, tuple((at, min(n, count)) for at, n in busy))
    domains = only(staffing.domains, starts, len(staffing.facts))
    domains = replace(
        domains, free=((Span(-FOREVER, FOREVER),),) * len(tasks), groups=(), pools=(*domains.pools, teams)
    )
    # A task that has lost its pause must also lose the links that a pause may be needed to meet.
    links = tuple(link for link in domains.links if sure_lags(problem, link) == lags(problem, link))
    return Relaxation(tasks_alone(problem), tasks, replace(domains, links=links))
