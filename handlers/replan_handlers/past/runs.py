"""How a task that begins is expected to go on."""

from replan_handlers.state.part import replace
from replan_handlers.state.problem import problem_of
from replan_handlers.state.rests import in_force
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Place, Run, TaskRecord, teams_of
from replan_solver.rules.rests import days, pauses_of


def run_from(state: SiteState, task: TaskRecord, place: Place, seen: int | None = None) -> Run:
    """A resumable task pauses as the schedule has it, or else as it must whatever its team does later."""
    run = Run(place[0], place[1], place[1] + task.duration, seen, False, teams_of(place)[1:])
    if not task.spec.resumable or task.spec.teams_needed > 1 or run.with_teams:
        return run
    state = state.with_tasks(replace(task, run=None, lapse=None, slot=place))
    problem, index, origin = problem_of(state), list(state.tasks).index(task.id), state.roster.origin
    slot = problem.accepted[index]
    assert slot is not None
    day = days(problem, in_force(state, problem, problem.accepted), infer=True)[slot.team]
    if day.missed:
        alone = tuple(slot if other == index else None for other in range(len(problem.tasks)))
        day = days(problem, alone, infer=True)[slot.team]
    slot = slot._replace(pause=dict(day.pauses)[index])
    pauses = tuple((first + origin, end + origin) for first, end in pauses_of(problem, index, slot, day))
    return replace(run, end=run.end + slot.pause, pauses=pauses)
