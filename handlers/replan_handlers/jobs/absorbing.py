"""The first part of a job at a site with `absorb`: what it can mend by itself, and whether to ask a planner now."""

from dataclasses import replace

from replan_handlers.checking.findings import broken
from replan_handlers.jobs.recommending import STEPS, outlook_of
from replan_handlers.jobs.scope import in_scope
from replan_handlers.state.problem import moves_of
from replan_handlers.state.review import QUIET
from replan_handlers.state.site import SiteState
from replan_schemas.results import SolverAbsorbed
from replan_solver.deadline import Deadline
from replan_solver.model.problem import Problem, Schedule
from replan_solver.repair.outlook import PRICES
from replan_solver.repair.slips import left_open, mend
from replan_solver.rules.fallback import with_facts
from replan_solver.rules.harmless import does_harm, first_harm

SAVING_STEPS = 300


def may_absorb(state: SiteState) -> bool:
    """Not where a planner waits for a proposal, or has just undone what the site did."""
    review = state.review
    asked = review.asking or review.kept or review.shift or (review.back and not review.hit)
    return bool(state.settings.absorb) and not asked and review.job != review.by_hand


def absorb(state: SiteState, deadline: Deadline, seed: int) -> tuple[SolverAbsorbed | None, Schedule | None]:
    """The job's final result, or None where it must go on to a proposal; and the best schedule that it came across."""
    review, most, problem = state.review, state.settings.absorb, in_scope(state, None)
    # Cut short by a newer event, it would take a slip for a conflict.
    deadline = Deadline(deadline.clock, deadline.end)
    hit = [index for index, task in enumerate(problem.tasks) if task.id in review.hit]
    mended = mend(problem, hit, most, PRICES, deadline, wary=state.knows_spread, seed=seed)
    if mended is None:
        return None, None
    unplaced = [task for task in hit if problem.accepted[task] is None]
    stays = tuple(new or old for new, old in zip(mended, problem.accepted, strict=True))
    best, due = None, None
    if (unmended := left_open(problem, mended) + unplaced) or _may_volunteer(state):
        after = replace(problem, accepted=stays)
        outlook = outlook_of(state, after, seed)
        outlook.show([mended])
        outlook.save(SAVING_STEPS)
        outlook.improve(STEPS, deadline)
        best = outlook.schedule
        due = first_harm(after, best, most)
        if unmended and not unplaced and not does_harm(problem, best, most):
            stays, unmended, due = best, [], None
    names = [problem.tasks[task].id for task in unmended]
    moves = {name: place for name, place in moves_of(state, problem, stays).items() if place}
    decide_by = None if due is None else _decide_by(state, due)
    urgent = decide_by is not None and _is_urgent(state, decide_by)
    ask = urgent or bool(review.back) or (bool(names) and (due is None or not _can_wait(state, problem, names, best)))
    if ask and not (moves and _has_offered(state, names)):
        return None, best
    about = {"site": state.site, "job": review.job, "minute": state.minute, "moves": moves, "left_open": names}
    return SolverAbsorbed.model_validate(about | {"decide_by": decide_by if names else None, "ask": ask}), best


def is_worth_asking(state: SiteState, problem: Problem, recommended: Schedule) -> bool:
    """Though nothing is hit: it has a change that needs a decision, and that cannot wait."""
    due = first_harm(problem, recommended, state.settings.absorb)
    return due is not None and _may_volunteer(state) and _is_urgent(state, _decide_by(state, due))


def _decide_by(state: SiteState, start: int) -> int:
    return start + state.roster.origin - state.settings.notice


def _is_urgent(state: SiteState, decide_by: int) -> bool:
    return state.minute is None or state.time_to_ask(decide_by) <= state.minute


def _is_quiet(state: SiteState) -> bool:
    """Whether a planner was asked a short while ago."""
    asked = state.review.asked
    return asked is not None and state.minute is not None and state.minute < asked + QUIET


def _may_volunteer(state: SiteState) -> bool:
    """Whether to look for a change of team though nothing is hit. A planner who did not take the last is let be."""
    declined = bool(state.offers) and not state.offers[-1].accepted and not state.proposal
    return state.knows_spread and state.now is not None and not (declined and _is_quiet(state))


def _has_offered(state: SiteState, names: list[str]) -> bool:
    """Slips are mended around conflicts that a planner knows of. With a new one, they are part of the choice."""
    last = state.offers[-1] if state.offers and not state.offers[-1].accepted else None
    return not names or (last is not None and all(any(n in o.moves for o in last.options) for n in names))


def _can_wait(state: SiteState, problem: Problem, names: list[str], best: Schedule | None) -> bool:
    """News of delays tends to be revised, so it is gathered. A disruption, or a task that is lost or won, is not."""
    known = state.review.deferral.tasks if state.review.deferral else ()
    if state.proposal or best is None or not (_is_quiet(state) or set(names) <= set(known)):
        return False
    if any(
        (old is None) != (new is None) for old, new in zip(with_facts(problem, problem.accepted), best, strict=True)
    ):
        return False
    violations = broken(state, problem, with_facts(problem, problem.accepted))
    causes = {cause for found in violations if not set(names).isdisjoint(found.tasks) for cause in found.causes}
    return causes.isdisjoint(state.disruptions) and not any(state.tasks[name].new for name in names)
