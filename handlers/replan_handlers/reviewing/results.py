"""Publishes what solver processes report, and applies the site's auto-accept rule."""

from replan_handlers.decisions.schedule import accept
from replan_handlers.jobs.scope import in_scope
from replan_handlers.reviewing.proposing import Vetted, proposal_body, vet
from replan_handlers.reviewing.review import CLOCK, start_job, withdraw
from replan_handlers.state.minutes import stamp_of
from replan_handlers.state.part import replace
from replan_handlers.state.problem import moves_of
from replan_handlers.state.review import Filed, Offer, Phase
from replan_handlers.state.site import SiteState
from replan_handlers.turn import Effect, Heard, Turn
from replan_schemas.decisions import Accept
from replan_schemas.events import EventError
from replan_schemas.explanations import DropReason, DropReasons, DropVerdict
from replan_schemas.outputs import Diagnosed, Proposal, Reasons, SolveMetrics
from replan_schemas.proposals import Alternative, ChangeKind, SolveResult, Stage
from replan_schemas.results import (
    OrderBounds,
    Solution,
    SolveFigures,
    SolverDiagnosed,
    SolverExplained,
    SolverFailed,
    SolverProposed,
    SolverResult,
)
from replan_schemas.settings import PLAN
from replan_solver.rules.fallback import drop_hit

AUTO_ACCEPT = "auto-accept"
MAX_OFFERS = 16
_OLD_MOVES_FOR_EACH_TASK = 4


def take_result(turn: Turn, result: SolverResult) -> Effect:
    review = turn.state.review
    current = result.job == review.job
    match result:
        case SolverProposed() if review.phase is Phase.SOLVING and _is_of_use(turn.state, result):
            _propose(turn, result, None)
        case SolverFailed(background=False) if current and review.phase is Phase.SOLVING:
            _fail(turn, result)
        case SolverDiagnosed() if _may_show(turn.state, result):
            turn.publish(Diagnosed, review.causes, review.since, diagnosis=result.diagnosis)
            turn.state = replace(turn.state, diagnosis=Filed(result.diagnosis.model_dump_json()))
        case SolverExplained() if current and review.phase is Phase.EXPLAINING:
            _explain(turn, result.reasons)
        case SolverFailed(background=True) if current and review.phase is Phase.EXPLAINING:
            _explain(turn, _no_reasons(turn.state, result.reason))
        case _:
            return Effect.outdated(turn.state, "The site no longer waits for this result.")
    return Effect(turn.state, review=False)


def _is_of_use(state: SiteState, result: SolverProposed) -> bool:
    """A superseded solve is still heard, or a steady stream of events would leave the site with no proposal."""
    newest = state.offers[-1].job if state.offers else 0
    return max(state.review.first_job, newest) <= result.job <= state.review.job and result.shift == state.review.shift


def _may_show(state: SiteState, result: SolverDiagnosed) -> bool:
    """A superseded diagnosis is shown only if it is complete and all of its tasks are still to be done."""
    review, found = state.review, result.diagnosis
    if review.phase is not Phase.SOLVING or not review.first_job <= result.job <= review.job or state.diagnosis:
        return review.phase is Phase.SOLVING and result.job == review.job
    named = [state.tasks.get(name) for conflict in found.conflicts for name in conflict.tasks]
    return result.job == review.job or (found.reallocation_suffices is False and all(t and not t.run for t in named))


def _propose(turn: Turn, result: SolverProposed, failure: str | None) -> None:
    state, review = turn.state, turn.state.review
    vetted, current = vet(state, result), result.job == review.job
    finished = current and result.figures is not None
    again = finished and not vetted.intact and result.minute != state.minute
    body = proposal_body(state, vetted, result.shift, failure)
    gains = any(change.kind is ChangeKind.PLACED for found in vetted.alternatives for change in found.changes)
    wanted = bool(review.hit or review.kept or result.shift or gains)
    if wanted:
        first = not state.offers or state.offers[-1].job != result.job
        stage = Stage.FINAL if finished and not again else Stage.FIRST if first else Stage.BETTER
        name = f"p{turn.next_sequence}"
        proposal = turn.publish(Proposal, review.causes, review.since, id=name, stage=stage, **body)
        offer = Offer(name, result.job, state.revision, vetted.options, result.shift, stage is Stage.FINAL)
        filed = Filed(proposal.model_dump_json(exclude_defaults=True))
        turn.state = replace(state, proposal=filed, offers=_with_offer(state, offer), reasons=None)
        opened = stamp_of(turn.time) if review.opened is None else review.opened
        since = review.since if current else review.latest
        turn.revise(opened=opened, expires=vetted.expires if current else None, since=since)
    if result.figures:
        _publish_metrics(turn, result, result.figures, vetted, body["result"], failure)
    if again:
        start_job(turn, review.shift, CLOCK, hit=review.hit, declined=review.declined)
    elif finished and not wanted:
        withdraw(turn, review.causes[-1])
    elif finished:
        best = vetted.alternatives[0]
        explain = bool(best.dropped) and failure is None
        turn.revise(phase=Phase.EXPLAINING if explain else Phase.IDLE, explained=(offer.id, best.id))
        if failure is None:
            _auto_accept(turn, offer, vetted.alternatives)


def _fail(turn: Turn, result: SolverFailed) -> None:
    """What a solve had proposed before it failed stands. Failing that, the proposal only drops what is hit."""
    state, review = turn.state, turn.state.review
    offer, failure = state.open_offer, result.reason[:200]
    if offer and offer.job == result.job:
        options = [(option.id, option.orders, option.moves) for option in offer.options]
    elif review.shift is None:
        problem, orders = in_scope(state, None), tuple(order.name for order in state.orders)
        options = [(orders[0], orders, moves_of(state, problem, drop_hit(problem)))]
    else:
        options = [(PLAN, (), dict.fromkeys(name for name, task in state.tasks.items() if task.shift == review.shift))]
    nothing = (0,) * 5
    solutions = [
        Solution(id=name, moves=moves, proofs=[OrderBounds(order=order, bounds=nothing, proved=0) for order in orders])
        for name, orders, moves in options
    ]
    final = SolverProposed(
        site=state.site,
        job=result.job,
        minute=state.minute,
        shift=review.shift,
        solutions=solutions,
        figures=SolveFigures(),
    )
    _propose(turn, final, failure)


def _with_offer(state: SiteState, offer: Offer) -> tuple[Offer, ...]:
    kept, room = [offer], 200 + _OLD_MOVES_FOR_EACH_TASK * len(state.tasks)
    for old in reversed(state.offers[1 - MAX_OFFERS :]):
        room -= sum(len(option.moves) for option in old.options)
        if room < 0:
            break
        kept.append(old)
    return tuple(reversed(kept))


def _publish_metrics(
    turn: Turn, result: SolverProposed, figures: SolveFigures, vetted: Vetted, verdict: SolveResult, failure: str | None
) -> None:
    state, best = turn.state, vetted.alternatives[0]
    proved: dict[str, bool] = {}
    orders = {order.name: order.on(in_scope(state, None)) for order in state.orders}
    for solution in result.solutions:
        if plan := solution.plan:
            proved = {"teams_used": plan.teams_used_proved, "dispersion": plan.dispersion_proved}
        for bounds in solution.proofs:
            for rank, kind in enumerate(orders[bounds.order].measures if bounds.order in orders else ()):
                proved[str(kind)] = proved.get(str(kind), True) and rank < bounds.proved
    turn.publish(
        SolveMetrics,
        state.review.causes,
        state.review.since,
        job=str(result.job),
        kind="repair" if result.shift is None else "plan",
        result=verdict,
        superseded=result.job != state.review.job,
        tasks=len(state.tasks),
        teams=len(state.roster.teams),
        proved=proved,
        dropped=best.measures.dropped,
        saved=best.saved,
        failure=failure,
        **figures.model_dump(),
    )


def _auto_accept(turn: Turn, offer: Offer, alternatives: tuple[Alternative, ...]) -> None:
    """It never calls in a reserve team, breaks a pin, or takes a proposal that a planner is working on."""
    state, rule = turn.state, turn.state.settings.auto_accept
    if rule is None or state.review.kept or (offer.shift is not None and not rule.plans):
        return
    chosen = next((found for found in alternatives if rule.order in found.orders or found.id == PLAN), None)
    if chosen is None or not chosen.changes or chosen.called_in:
        return
    lost = [change.task for change in chosen.changes if change.kind is ChangeKind.DROPPED]
    limits = [(len(lost), rule.max_dropped), (chosen.measures.max_shift, rule.max_shift)]
    limits += [(len(chosen.changes), rule.max_changes)] if offer.shift is None else []
    if set(lost) & set(chosen.broken_pins) or any(limit is not None and value > limit for value, limit in limits):
        return
    decision = Accept(site=state.site, revision=state.revision, proposal=offer.id, alternative=chosen.id)
    try:
        accept(turn, decision, Heard(offer.id, AUTO_ACCEPT, state.now, timed=False))
    except EventError:
        # The proposal stays open, and the view tells a planner why it does not hold.
        turn.state = state


def _explain(turn: Turn, reasons: DropReasons) -> None:
    review = turn.state.review
    proposal, alternative = review.explained or ("", "")
    turn.publish(Reasons, review.causes, review.since, proposal=proposal, alternative=alternative, reasons=reasons)
    turn.state = replace(turn.state, reasons=Filed(reasons.model_dump_json(exclude_defaults=True)))
    turn.revise(phase=Phase.IDLE)


def _no_reasons(state: SiteState, failure: str) -> DropReasons:
    moves = offer.options[0].moves if (offer := state.open_offer) else {}
    dropped = [
        task for task in state.tasks.values() if (moves[task.id] is None if task.id in moves else task.in_backlog)
    ]
    return DropReasons(
        reasons=tuple(
            DropReason(task=task.id, verdict=DropVerdict.NOT_FOUND, text=f"No reason was found: {failure[:200]}.")
            for task in dropped
        )
    )
