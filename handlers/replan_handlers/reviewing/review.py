"""After a change: publishes the schedule and its check, and decides which solve is due."""

from replan_handlers.reviewing.findings import broken, check_body
from replan_handlers.state.minutes import MINUTE, minute_down, stamp_of
from replan_handlers.state.part import replace
from replan_handlers.state.problem import moved, problem_of
from replan_handlers.state.review import Phase
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Moves, Place, TaskRecord
from replan_handlers.turn import MAX_CAUSES, Effect, Heard, Turn
from replan_handlers.updates.past import advance, relive
from replan_handlers.updates.shifts import GRACE, carry_over, retire_shifts
from replan_handlers.views.alternatives import assignments
from replan_schemas.outputs import Check, Schedule, Withdrawn
from replan_solver.rules.fallback import drop_hit

CLOCK = "clock"
"""The cause of what follows from the passing of time alone."""


def conclude(turn: Turn, effect: Effect, heard: Heard) -> None:
    turn.state = effect.state if effect.since is None else relive(effect.state, effect.since)
    if effect.scheduled:
        _publish_schedule(turn, heard)
    if effect.review:
        review(turn, heard.id, room=effect.room)


def pass_time(turn: Turn, now: int) -> None:
    before = turn.state
    turn.state = state = advance(before, now)
    minute, expires = minute_down(now), before.review.expires
    if state is before:
        return
    lapsed = state.tasks is not before.tasks and any(
        task is not before.tasks[name] and (task.lapse or name in before.review.hit)
        for name, task in state.tasks.items()
    )
    handed_on = retired = False
    if first_end := min((shift.end for shift in state.roster.shifts if shift.end <= minute), default=None):
        turn.state = carry_over(state)
        handed_on = turn.state is not state or any(
            s.end <= minute for s in state.roster.shifts if s.id == state.review.shift
        )
        retired = first_end + GRACE <= minute and retire_shifts(turn, CLOCK)
    if lapsed or handed_on or retired or (expires is not None and now > expires * MINUTE):
        review(turn, CLOCK, room=handed_on)


def review(turn: Turn, cause: str, *, room: bool) -> None:
    if turn.state.review.kept:
        turn.revise(kept=_still_kept(turn.state))
    state, old = turn.state, turn.state.review
    hit = turn.publish(Check, (cause,), **check_body(state)).hit
    repairing = old.shift is None and (old.phase is Phase.SOLVING or state.proposal is not None)
    shift = None if hit or old.kept else _unplanned(state, ())
    if shift is not None and _plan_stands(state, shift, room):
        turn.revise(hit=())
        return
    if not hit and old.hit:
        withdraw(turn, cause)
    if hit or old.kept or shift is not None or ((room or (repairing and not old.hit)) and _backlog_may_fit(state)):
        start_job(turn, shift, cause, hit=hit, declined=())
    else:
        withdraw(turn, cause)
        if old.hit or turn.state.review.shift is not None:
            turn.revise(hit=(), shift=None)


def start_job(turn: Turn, shift: str | None, cause: str, *, hit: tuple[str, ...], declined: tuple[str, ...]) -> None:
    state, old, now = turn.state, turn.state.review, stamp_of(turn.time)
    unanswered = old.phase is Phase.SOLVING and not (state.offers and state.offers[-1].job == old.job)
    earlier = old.causes if old.phase is Phase.SOLVING or state.proposal else ()
    new = replace(
        old,
        hit=hit,
        phase=Phase.SOLVING,
        job=old.job + 1,
        first_job=old.first_job if shift == old.shift else old.job + 1,
        shift=shift,
        causes=earlier if cause in earlier else (*earlier, cause)[-MAX_CAUSES:],
        since=old.since if unanswered else now,
        latest=now,
        expires=None,
        declined=declined,
    )
    turn.state = replace(state, review=new, diagnosis=None)


def plan_next(turn: Turn, cause: str) -> None:
    """Turns to a shift that still has no schedule, unless its plan was just rejected."""
    old = turn.state.review
    if (shift := _unplanned(turn.state, old.declined)) is not None:
        start_job(turn, shift, cause, hit=old.hit, declined=old.declined)


def closed(state: SiteState) -> SiteState:
    """The state with no open proposal, and with no use for the results of solves so far."""
    old = state.review
    new = replace(old, phase=Phase.IDLE, first_job=old.job + 1, opened=None, expires=None)
    return replace(state, review=new, proposal=None, diagnosis=None)


def withdraw(turn: Turn, cause: str) -> None:
    if offer := turn.state.open_offer:
        turn.publish(Withdrawn, (cause,), proposal=offer.id)
        turn.state = replace(closed(turn.state), reasons=None)
    elif turn.state.review.phase is Phase.SOLVING:
        turn.state = closed(turn.state)


def _still_kept(state: SiteState) -> Moves:
    """A kept change that can no longer be made is let go, since holding on to it would only drop its task."""

    def possible(task: TaskRecord | None, place: Place | None) -> bool:
        if task is None or task.run or (place is None and task.in_backlog):
            return False
        if place is None or (place == task.slot and not task.lapse):
            return True
        return place[0] in state.roster.teams and (state.not_before is None or place[1] >= state.not_before)

    return {name: place for name, place in state.review.kept.items() if possible(state.tasks.get(name), place)}


def _unplanned(state: SiteState, declined: tuple[str, ...]) -> str | None:
    for shift in state.roster.shifts:
        if not shift.planned and shift.id not in declined and (state.now is None or state.now < shift.end * MINUTE):
            return shift.id
    return None


def _plan_stands(state: SiteState, shift: str, room: bool) -> bool:
    """Today's events need not have tomorrow planned again while the plan on offer is whole and still holds."""
    offer, old = state.open_offer, state.review
    if offer is None or offer.shift != shift or not offer.final or offer.job != old.job:
        return False
    moves = offer.options[0].moves
    if moves.keys() != {name for name, task in state.tasks.items() if task.shift == shift and task.run is None}:
        return False
    if (room and None in moves.values()) or not {
        place[0] for place in moves.values() if place
    } <= state.roster.teams.keys():
        return False
    problem = problem_of(state)
    return not broken(state, problem, moved(state, problem, moves))


def _backlog_may_fit(state: SiteState) -> bool:
    problem = problem_of(state)
    pairs = zip(problem.tasks, problem.accepted, strict=True)
    return None in problem.accepted and any(
        slot is None and task.fact is None and task.teams and task.latest >= max(task.earliest, problem.not_before)
        for task, slot in pairs
    )


def _publish_schedule(turn: Turn, heard: Heard) -> None:
    """A plan may come with a schedule that breaks rules. Only what holds of it is published as assigned."""
    state = turn.state
    problem = problem_of(state)
    schedule = drop_hit(problem)
    undone = [task for task, slot in zip(state.tasks.values(), schedule, strict=True) if slot is None]
    turn.publish(
        Schedule,
        (heard.id,),
        by=heard.actor,
        shifts=[shift.id for shift in state.roster.shifts],
        assignments=assignments(problem, schedule),
        backlog=[task.id for task in undone if task.in_backlog],
        unresolved=[task.id for task in undone if not task.in_backlog],
    )
