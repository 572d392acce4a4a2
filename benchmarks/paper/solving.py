"""The experiments of section 5. Each function is one run, and answers with its row."""

import time
from pathlib import Path

from benchmarks.paper.store import Row
from replan.files.load import load_problem
from replan_solver.deadline import Deadline
from replan_solver.exact.planning.staffing import Staffing
from replan_solver.model.measures import loads, spread
from replan_solver.model.plans import Mode, PlanResult
from replan_solver.paper.allocation import AllocationModel
from replan_solver.paper.method import plan_as_paper
from replan_solver.paper.objectives import Workload
from replan_solver.paper.options import Formulation, PaperOptions, Solver
from replan_solver.paper.solvers import minimise
from replan_solver.plan.solve import plan
from replan_solver.portfolio.warm import warm_up


def default(shift: Path, mode: Mode, seconds: float, cores: int) -> Row:
    """Our own planner. Its allocation is also the schedule that the disruptions hit."""
    warm_up()
    heard: list[PlanResult] = []
    result = plan(
        load_problem(shift), mode, Deadline.after(seconds, time.monotonic), cores=cores, on_improve=heard.append
    )
    return {
        **_teams(result, min((report.seconds for report in heard if report.proved.teams_used), default=result.seconds)),
        "solved": result.optimal,
        "trace": [(r.seconds, r.dispersion) for r in heard if not r.dropped and r.teams_used == result.teams_used],
        "schedule": result.schedule,
    }


def fewest_teams(shift: Path, solver: Solver, symmetry: bool, seconds: float) -> Row:
    """Figure 4, left."""
    problem, options = load_problem(shift), PaperOptions(solver, None, symmetry)
    result = plan_as_paper(problem, Mode.ALLOCATE, options, Deadline.after(seconds, time.monotonic), cores=1).result
    return _teams(result, result.seconds)


def fairest(shift: Path, solver: Solver, symmetry: bool, formulation: Formulation, teams: int, seconds: float) -> Row:
    """Figure 4, right, and appendix A. A run is given the fewest teams, so it measures its formulation alone."""
    staffing = Staffing.of(load_problem(shift), Mode.ALLOCATE)
    began, deadline = time.monotonic(), Deadline.after(seconds, time.monotonic)
    model = AllocationModel(
        staffing.problem, staffing.domains, {task: at[0].start for task, at in staffing.starts.items()}
    )
    workload = Workload(staffing, model)
    rules, objective = workload.fairness(formulation)
    rules += [*model.rules(), *model.task_is_done().values(), *workload.team_with_a_task_is_used()]
    rules += [workload.teams_used == teams, *(workload.equivalent_teams_are_used_in_order() if symmetry else ())]
    trace = []

    def record() -> None:
        trace.append((time.monotonic() - began, spread(loads(staffing.problem, model.read()).values())))

    outcome = minimise(solver, rules, objective, deadline, 1, record)
    return {"solved": outcome.found and outcome.proved, "trace": trace}


def scheduling(shift: Path, bound: bool, seconds: float, cores: int) -> Row:
    """Figure 5."""
    problem, options = load_problem(shift), PaperOptions(formulation=None, cumulative_bound=bound)
    run = plan_as_paper(problem, Mode.SCHEDULE, options, Deadline.after(seconds, time.monotonic), cores=cores)
    relaxed = {"relaxed": run.relaxation.bound, "relaxed_proved": run.relaxation.proved} if run.relaxation else {}
    return _teams(run.result, run.result.seconds) | relaxed


def _teams(result: PlanResult, seconds: float) -> Row:
    return {
        "complete": not result.dropped,
        "teams": result.teams_used,
        "proved": result.proved.teams_used,
        "took": seconds,
    }
