"""Decisions on the schedule: accept, reject, edit and keep.

One that names an older revision is applied if it still holds and undoes nothing that was decided since.
"""

from typing import Any

from replan_handlers.decisions.trial import BrokenRulesError, called_in, moves_from, staffed, violations_of
from replan_handlers.explaining.words import counted, listed
from replan_handlers.reviewing.review import closed, conclude, plan_next
from replan_handlers.state.part import replace
from replan_handlers.state.problem import problem_of
from replan_handlers.state.review import Filed, Offer, Option, Phase
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Moves, TaskRecord
from replan_handlers.turn import Effect, Heard, Turn
from replan_schemas.decisions import Accept, Decision, EditSchedule, Keep, Reject
from replan_schemas.events import EventError
from replan_schemas.outputs import Decided
from replan_solver.rules.fallback import drop_hit
from replan_solver.rules.violations import Rule

MAX_DECISIONS = 5


def accept(turn: Turn, event: Accept, heard: Heard) -> Effect:
    state = turn.state
    offer = _offer(state, event.proposal)
    option = _option(offer, event.alternative)
    if offer.accepted == option.id:
        return Effect.duplicate(state, f"{who(offer.closed_by)} has already accepted this alternative.")
    if offer.accepted:
        raise EventError.at("", f"{who(offer.closed_by)} has already accepted alternative {offer.accepted} instead.")
    text = f"{who(heard.actor)} accepted " + (
        f"the plan of shift {offer.shift}." if offer.shift else f"alternative {option.id}."
    )
    current = offer.final and offer is state.open_offer and offer.job == state.review.job
    details = {"proposal": offer.id, "alternative": option.id, "orders": option.orders}
    _adopt(turn, event, heard, option.moves, offer.revision, text, details)
    _close_offer(turn, replace(offer, accepted=option.id, closed_by=heard.actor))
    explained = state.review.explained == (offer.id, option.id) and state.reasons is not None
    turn.state = replace(turn.state, reasons=state.reasons if explained else None)
    conclude(turn, Effect(turn.state, room=not current, scheduled=True), heard)
    if turn.state.review.phase is Phase.IDLE and None in option.moves.values() and not explained:
        turn.revise(phase=Phase.EXPLAINING, job=turn.state.review.job + 1, explained=(offer.id, option.id))
    return Effect(turn.state, text, review=False)


def reject(turn: Turn, event: Reject, heard: Heard) -> Effect:
    state = turn.state
    offer, shown = _offer(state, event.proposal), state.open_offer
    if offer.accepted:
        raise EventError.at("", f"{who(offer.closed_by)} has already accepted alternative {offer.accepted}.")
    if offer.closed_by is not None:
        return Effect.duplicate(state, f"{who(offer.closed_by)} has already rejected this proposal.")
    if shown is None or shown.job != offer.job:
        raise EventError.at("", "The site has changed since, and this proposal is no longer open.")
    text = f"{who(heard.actor)} rejected the proposal" + (f": {event.reason}" if event.reason else ".")
    _close_offer(turn, replace(offer, closed_by=heard.actor))
    if offer.job == state.review.job:
        turn.state = replace(closed(turn.state), diagnosis=state.diagnosis, reasons=None)
        turn.revise(kept={}, declined=(*state.review.declined, *([offer.shift] if offer.shift else [])))
        plan_next(turn, heard.id)
    else:
        # A solve for a later event is under way, and its proposal is still owed.
        turn.state = replace(turn.state, proposal=None)
        turn.revise(first_job=state.review.job, opened=None, expires=None)
    announce(turn, event, heard, state.revision, text, proposal=offer.id)
    return Effect(turn.state, text, review=False)


def edit(turn: Turn, event: EditSchedule, heard: Heard) -> Effect:
    state = turn.state
    moves = moves_from(state, event.changes)
    if all(
        place == (task := state.tasks[name]).slot and not task.new and not task.lapse for name, place in moves.items()
    ):
        return Effect.duplicate(state, "The schedule is like this already.")
    text = f"{who(heard.actor)} changed {counted(len(moves), 'task')}."
    _adopt(turn, event, heard, moves, event.revision, text, {})
    return Effect(replace(turn.state, reasons=None), text, scheduled=True)


def keep(turn: Turn, event: Keep, heard: Heard) -> Effect:
    state = turn.state
    moves = moves_from(state, event.changes)
    if moves == state.review.kept and (state.review.phase is Phase.SOLVING or state.proposal):
        return Effect.duplicate(state)
    _refuse_if_overtaken(state, moves, event.revision)
    others: Moves = dict.fromkeys(name for name, task in state.tasks.items() if task.run is None)
    alone = violations_of(state, others | moves)
    if violations := [violation for violation in alone if violation.rule != Rule.NEEDS]:
        raise BrokenRulesError.of("These changes cannot be kept, however the rest is repaired.", violations)
    kept = f"keeps the changes of {counted(len(moves), 'task')}" if moves else "starts afresh"
    text = f"{who(heard.actor)} asked for a proposal that {kept}."
    turn.revise(kept=moves, first_job=state.review.job + 1)
    announce(turn, event, heard, state.revision, text)
    return Effect(turn.state, text, room=True)


def who(actor: str | None) -> str:
    return actor or "A planner"


def announce(turn: Turn, event: Decision, heard: Heard, revision: int, text: str, **details: Any) -> None:
    """Publishes an applied decision, and keeps it for the view. `revision` is the one that it met."""
    kind = event.type.removeprefix("decision.")
    stale = event.revision != revision
    result = turn.publish(
        Decided, (heard.id,), decision=kind, applied=True, stale=stale, by=heard.actor, text=text, **details
    )
    turn.state = replace(turn.state, decisions=(Filed(result.model_dump_json()), *turn.state.decisions)[:MAX_DECISIONS])


def _adopt(
    turn: Turn, event: Decision, heard: Heard, moves: Moves, seen: int, text: str, details: dict[str, Any]
) -> None:
    state = turn.state
    moves = {name: place for name, place in moves.items() if name in state.tasks}
    _refuse_if_overtaken(state, moves, seen)
    if violations := violations_of(state, moves):
        lead = "The alternative no longer holds." if details else "The schedule would not hold."
        raise BrokenRulesError.of(lead, violations)
    lost = sum(place is None and not state.tasks[name].in_backlog for name, place in moves.items())
    revision = state.revision + 1
    after = staffed(state, moves)
    tasks = {name: _settled(task, moves, revision) for name, task in state.tasks.items()}
    done = sum(bool(task.slot or task.run) for task in tasks.values())
    planned = any(state.awaits_plan(state.tasks[name]) for name in moves)
    saved = 0 if planned else max(0, done - sum(slot is not None for slot in drop_hit(problem_of(state))))
    if reserves := called_in(state, moves):
        text += f" {listed(reserves)} {'is' if len(reserves) == 1 else 'are'} called in."
    turn.state = closed(replace(after, tasks=tasks, revision=revision, agenda=None))
    turn.revise(kept={})
    announce(turn, event, heard, state.revision, text, dropped=lost, saved=saved, **details)


def _settled(task: TaskRecord, moves: Moves, revision: int) -> TaskRecord:
    if task.id in moves and task.run is None:
        return replace(task, slot=moves[task.id], decided=revision, new=False, lapse=None, causes=())
    return replace(task, causes=()) if task.causes and not task.new else task


def _refuse_if_overtaken(state: SiteState, moves: Moves, seen: int) -> None:
    for name, place in moves.items():
        task = state.tasks[name]
        if task.decided > seen and task.slot != place:
            raise EventError.at("", overtaken(state, task))


def overtaken(state: SiteState, task: TaskRecord) -> str:
    results = (Decided.model_validate_json(filed.json) for filed in state.decisions)
    by = next((r.by for r in results if r.revision == task.decided and r.decision in ("accept", "edit")), "")
    slot, roster = task.slot, state.roster
    fate = (
        f"gave {task.name} to {roster.teams[slot[0]].name} at {roster.label(slot[1])}"
        if slot
        else f"dropped {task.name}"
    )
    return f"The schedule has changed since: revision {task.decided}{f', by {by},' if by else ''} {fate}."


def _offer(state: SiteState, name: str) -> Offer:
    for offer in state.offers:
        if offer.id == name:
            return offer
    hint = f"the open one is {shown.id!r}" if (shown := state.open_offer) else "none is open"
    raise EventError.at("proposal", f"there is no proposal {name!r}, or it is too old; {hint}")


def _option(offer: Offer, name: str | None) -> Option:
    for option in offer.options:
        if name == option.id or name in option.orders or (name is None and len(offer.options) == 1):
            return option
    names = listed([repr(option.id) for option in offer.options], " or ")
    raise EventError.at("alternative", f"name one of the proposal's alternatives: {names}")


def _close_offer(turn: Turn, offer: Offer) -> None:
    turn.state = replace(turn.state, offers=tuple(offer if old.id == offer.id else old for old in turn.state.offers))
