"""Applies the repair that a solver found harmless, if it still is, as the site's own decision."""

from replan_handlers.checking.trial import violations_of
from replan_handlers.effect import Effect, Notice, Wish
from replan_handlers.explaining.words import counted, minutes
from replan_handlers.state.part import replace
from replan_handlers.state.problem import moved, problem_of
from replan_handlers.state.review import ABSORB, Deferral
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Moves, TaskRecord
from replan_schemas.outputs import Decided
from replan_schemas.results import SolverAbsorbed
from replan_solver.rules.harmless import does_harm


def take_absorbed(state: SiteState, result: SolverAbsorbed) -> Effect:
    review, current = state.review, result.job == state.review.job
    if not _holds(state, result) or not (current or result.moves):
        if not current:
            return Effect.outdated(state, "The site has changed since.")
        return Effect(state, review=False, wish=Wish.ASK if result.minute == state.minute else Wish.SOLVE_AGAIN)
    deferral = None
    if result.decide_by is not None and not result.ask:
        deferral = Deferral(result.left_open, result.decide_by, state.time_to_ask(result.decide_by))
    after = state.revised(deferral=deferral)
    wish = Wish.ASK if result.ask else Wish.REST if current else Wish.SOLVE_AGAIN
    if not result.moves:
        return Effect(after, review=deferral != review.deferral, wish=wish)
    text = _text(state, result.moves)
    mended = (_mended(task, result) for task in state.tasks.values() if task.causes or task.id in result.moves)
    after = replace(after.with_tasks(*mended), revision=state.revision + 1, agenda=None)
    body = {"decision": ABSORB, "applied": True, "stale": False, "by": ABSORB, "text": text}
    notice = Notice(Decided, review.causes, body, review.since)
    # Results for the schedule before this one are void.
    return Effect(after.revised(first_job=review.job + 1), text, scheduled=True, notices=(notice,), wish=wish)


def _holds(state: SiteState, result: SolverAbsorbed) -> bool:
    if not state.settings.absorb or any(name not in state.tasks for name in (*result.moves, *result.left_open)):
        return False
    problem = problem_of(state)
    schedule = moved(state, problem, result.moves)
    harmless = not does_harm(problem, schedule, state.settings.absorb)
    return harmless and not violations_of(state, {**result.moves, **dict.fromkeys(result.left_open)})


def _mended(task: TaskRecord, result: SolverAbsorbed) -> TaskRecord:
    """No planner has decided these moves, so a decision that was made before them may still undo them."""
    if task.id in result.moves:
        return replace(task, slot=result.moves[task.id], lapse=None, causes=())
    return task if task.id in result.left_open or task.new else replace(task, causes=())


def _text(state: SiteState, moves: Moves) -> str:
    steps = {name: new[1] - old[1] for name, new in moves.items() if new and (old := state.tasks[name].slot)}
    name = max(steps, key=lambda name: abs(steps[name]))
    step = f"{state.tasks[name].name} starts {minutes(abs(steps[name]))} {'later' if steps[name] > 0 else 'earlier'}"
    return f"The site mended a slip: {step}" + (
        f", and {counted(len(steps) - 1, 'more task')} moved." if steps.keys() - {name} else "."
    )
