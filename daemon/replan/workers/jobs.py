"""The real work of solver processes. Solvers are imported inside the functions, so the daemon itself loads none."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from datetime import datetime
from functools import partial
from importlib import import_module
from typing import Any, TypeVar

from replan.errors import InputError
from replan.settings import SolverSettings
from replan.workers.work import Work
from replan_handlers.jobs.job import Job, JobOptions, no_answer
from replan_handlers.state.site import SiteState
from replan_handlers.views.site import schedule_of
from replan_schemas.explanations import WhyNot
from replan_schemas.view import OneMoreTeam, WhatIf
from replan_solver.deadline import Deadline
from replan_solver.model.repairs import RepairOptions

T = TypeVar("T")
_LIBRARIES = ("ortools.sat.python.cp_model", "cpmpy", "scipy.optimize", "replan_handlers.jobs.run")


def options_of(settings: SolverSettings) -> JobOptions:
    return JobOptions(repair=RepairOptions(method=settings.method, cores=settings.cores_each), explain=settings.explain)


def work_of(settings: SolverSettings) -> Work:
    options = options_of(settings)
    return Work((_load, partial(_compile, options)), partial(_run, options), no_answer)


def _load() -> None:
    for name in _LIBRARIES:
        import_module(name)


def _compile(options: JobOptions) -> None:
    from replan.workers.warm_up import warm_up
    from replan_solver.portfolio import warm

    warm.warm_up()
    warm_up(options)
    # A full collection would walk all those libraries' objects in the middle of a repair.
    gc.freeze()


def _run(options: JobOptions, job: Job, deadline: Deadline, emit: Callable[[Any], None]) -> None:
    from replan_handlers.jobs.run import run_job

    with first_things_first(emit) if not job.background else nullcontext(emit) as heard:
        run_job(job, deadline, options, heard)


@contextmanager
def first_things_first(emit: Callable[[T], None]) -> Iterator[Callable[[T], None]]:
    """No garbage is collected before the first result: a full collection takes longer than that does."""

    def heard(result: T) -> None:
        emit(result)
        gc.enable()

    gc.disable()
    try:
        yield heard
    finally:
        gc.enable()


def what_if(job: Job, options: JobOptions, deadline: Deadline) -> WhatIf:
    from replan_handlers.what_if import run_what_if

    return run_what_if(job, options, deadline)


def one_more_team(state: SiteState, now: datetime, options: JobOptions, deadline: Deadline) -> OneMoreTeam:
    from replan_handlers.jobs.one_more import for_site

    return for_site(state, now, deadline, options.repair.cores)


def why_not(
    state: SiteState,
    now: datetime,
    alternative: str | None,
    task: str,
    team: str | None,
    start: datetime | None,
    deadline: Deadline,
) -> WhyNot:
    from replan_handlers.explaining.why_not import why_not

    problem, schedule = schedule_of(state, alternative, now)
    try:
        return why_not(problem, task, team, start, deadline, schedule if alternative else None)
    except ValueError as error:
        raise InputError(str(error)) from None
