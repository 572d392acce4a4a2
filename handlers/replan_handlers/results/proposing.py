"""Turns a solver's schedules into alternatives that hold in the present state, whatever has happened since."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from replan_handlers.checking.returning import way_back
from replan_handlers.checking.trial import violations_of
from replan_handlers.explaining.words import counted
from replan_handlers.jobs.scope import in_scope
from replan_handlers.past.assumed import advance
from replan_handlers.preferring.weighing import amounts_of
from replan_handlers.results.shortlist import shortlist
from replan_handlers.state.minutes import MINUTE
from replan_handlers.state.problem import moved, moves_of
from replan_handlers.state.rests import starts_put_off
from replan_handlers.state.review import Option
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Moves, teams_in
from replan_handlers.views.alternatives import alternative
from replan_schemas.proposals import Alternative, SolveResult
from replan_schemas.results import OrderBounds, Solution, SolverProposed
from replan_schemas.settings import BACK, RESERVE
from replan_solver.model.measures import Objective, loads, loss_of, measure, spread
from replan_solver.model.orders import ROBUST, Order
from replan_solver.model.problem import Problem, Schedule
from replan_solver.model.repairs import Proof
from replan_solver.rules.calendar import overdue, with_grace
from replan_solver.rules.fairness import over_all_teams
from replan_solver.rules.fallback import drop_hit


@dataclass(frozen=True, slots=True)
class Vetted:
    alternatives: tuple[Alternative, ...]
    options: tuple[Option, ...]
    intact: bool
    """Whether all schedules held as the solver gave them."""
    expires: int | None

    @property
    def optimal(self) -> bool:
        return all(
            all(proof.optimal for proof in one.proofs) if one.proofs else one.plan and one.plan.dispersion_proved
            for one in self.alternatives
            if one.id not in (RESERVE, BACK)
            and not one.overdue
            and (one.orders or not (one.recommended or one.telling))
        )


def vet(state: SiteState, result: SolverProposed) -> Vetted:
    """Every schedule passes the checker. What no longer holds of one is dropped from it, and its proofs with it."""
    orders = state.orders if result.shift is None else filter(None, [state.plan_order])
    problem = over_all_teams(in_scope(state, result.shift), orders)
    wanted = [moved(state, problem, solution.moves) for solution in result.solutions]
    asked = [
        _Asked(schedule, _reserves(state, problem, solution), bool(solution.overdue))
        for schedule, solution in zip(wanted, result.solutions, strict=True)
    ]
    fallback, *valid = _what_holds(state, problem, [_Asked(problem.accepted), *asked])
    intact = valid == wanted
    trusted = intact and result.job == state.review.job
    if not intact and not state.review.kept:
        valid = [min(schedule, fallback, key=lambda option: measure(problem, option).loss) for schedule in valid]
    merged: dict[Schedule, list[Solution]] = {}
    for solution, schedule in zip(result.solutions, valid, strict=True):
        if _is_worth_offering(problem, solution, schedule, merged):
            merged.setdefault(schedule, []).append(solution)
    if state.review.back and result.shift is None and not state.review.kept:
        merged = _with_way_back(state, problem, merged)
    alternatives, options, limits = [], [], []
    blocked = _blocked_soon(state)
    for schedule, solutions in merged.items():
        moves = moves_of(state, problem, schedule)
        told = _told(state, problem, schedule, fallback, solutions, trusted)
        limits.append(limit := _last_minute(state, moves, blocked, starts_put_off(state, problem, schedule)))
        if limit is not None:
            told = told.model_copy(update={"valid_until": state.roster.at(limit)})
        if told.id == BACK:
            told = told.model_copy(update={"text": f"Go back to the schedule before the disruption. {told.text}"})
        alternatives.append(told)
        option = Option(told.id, told.orders, moves, told.overdue)
        if state.settings.learn and result.shift is None and not told.overdue and told.id not in (RESERVE, BACK):
            option = replace(option, amounts=amounts_of(told.measures), loss=loss_of(problem, schedule))
        options.append(option)
    shown = shortlist(state, alternatives) if state.settings.learn else range(len(options))
    expires = min((limit for at in shown if (limit := limits[at]) is not None), default=None)
    return Vetted(tuple(alternatives[at] for at in shown), tuple(options[at] for at in shown), intact, expires)


def proposal_body(state: SiteState, vetted: Vetted, shift: str | None, failure: str | None) -> dict[str, Any]:
    first = vetted.alternatives[0]
    result = SolveResult.PROVED_OPTIMAL if vetted.optimal else SolveResult.BEST_FOUND
    verdict = "proved optimal" if vetted.optimal else "the best found"
    if first.id == BACK:
        result, text = SolveResult.BEST_FOUND, "The disruption has ended early, so the schedule can go back."
    elif failure is not None:
        result, text = SolveResult.NO_ANSWER, f"The solver gave no answer ({failure}). This is the best that is known."
    elif shift is not None:
        text = f"A plan for shift {shift}, {verdict}: {first.text}"
    else:
        others = len(vetted.alternatives) - 1
        text = _occasion(state, first) + (
            f"{'What your planners are likely to prefer,' if first.learned else 'A recommended alternative'} "
            f"and {others} more; in each order, {verdict}."
            if first.recommended and not first.orders
            else f"{counted(others + 1, 'alternative').capitalize()}, {verdict}."
        )
    assumes = next((found.assumes for found in vetted.alternatives if found.assumes and failure is None), None)
    return {
        "kind": "repair" if shift is None else "plan",
        "result": result,
        "text": text + (f" {assumes.text}" if assumes else ""),
        "alternatives": vetted.alternatives,
    }


def _occasion(state: SiteState, first: Alternative) -> str:
    if state.review.hit or state.review.kept:
        return ""
    if first.recommended and first.changes and all(change.before for change in first.changes):
        return "Nothing is hit, but other teams would make the rest of the day safer or bring tasks back. "
    return "There is room for the backlog. "


def objectives_of(state: SiteState, problem: Problem, bounds: OrderBounds) -> tuple[Objective, ...]:
    """The solver's problem, which has more facts, may have had fewer objectives than `problem`."""
    order = next((order for order in (*state.orders, ROBUST) if order.name == bounds.order), None)
    if order is None or bounds.objectives is None:
        return order.on(problem).measures if order else ()
    ahead = iter(order.measures)
    return tuple(kind for name in bounds.objectives if (kind := next((k for k in ahead if str(k) == name), None)))


class _Asked(NamedTuple):
    schedule: Schedule
    called_in: tuple[int, ...] = ()
    late: bool = False


def _what_holds(state: SiteState, problem: Problem, schedules: list[_Asked]) -> list[Schedule]:
    """Of each schedule. A solve's results repeat most of them, and intake waits for this."""
    last, known = state.memo.get("vetted", (None, {}))
    known = known if last == problem else {}
    held = {
        asked: known.get(asked) or drop_hit(with_grace(problem) if asked.late else problem, *asked[:2])
        for asked in dict.fromkeys(schedules)
    }
    state.memo["vetted"] = (problem, held)
    return [held[asked] for asked in schedules]


def _with_way_back(
    state: SiteState, problem: Problem, found: dict[Schedule, list[Solution]]
) -> dict[Schedule, list[Solution]]:
    """Beside it, an alternative that changes nothing says no more than rejecting the proposal."""
    moves = way_back(state, state.review.back)
    if not moves or violations_of(state, moves):
        return found
    schedule = moved(state, problem, moves)
    others = {slots: solutions for slots, solutions in found.items() if moves_of(state, problem, slots)}
    return others if schedule in others else others | {schedule: [Solution(id=BACK, moves=moves)]}


def _is_worth_offering(
    problem: Problem, solution: Solution, schedule: Schedule, earlier: dict[Schedule, list[Solution]]
) -> bool:
    """A reserve team or a late end is offered only while it saves a task that every order drops."""
    if solution.id != RESERVE and not solution.overdue:
        return True
    loss = measure(problem, schedule).loss
    saves = all(loss < measure(problem, other).loss for other, found in earlier.items() if found[0].id != RESERVE)
    return saves and bool(solution.overdue) == bool(overdue(problem, schedule))


def _reserves(state: SiteState, problem: Problem, solution: Solution) -> tuple[int, ...]:
    kept = teams_in(state.review.kept)
    return tuple(index for index, team in enumerate(problem.teams) if solution.id == RESERVE or team.id in kept)


def _told(
    state: SiteState, problem: Problem, schedule: Schedule, fallback: Schedule, solutions: list[Solution], trusted: bool
) -> Alternative:
    bounds = [proof for solution in solutions for proof in solution.proofs]
    proofs = [
        Proof(Order(found.order, objectives_of(state, problem, found)), found.bounds, found.proved)
        for found in bounds
        if trusted
    ]
    plan = solutions[0].plan
    if plan and not trusted:
        placed = tuple(None if old else new for old, new in zip(problem.accepted, schedule, strict=True))
        worked = loads(problem, placed)
        unproved = {
            "teams_used_bound": 0,
            "teams_used_proved": False,
            "dispersion_bound": 0,
            "dispersion_proved": False,
        }
        plan = plan.model_copy(update={"teams_used": len(worked), "dispersion": spread(worked.values()), **unproved})
    orders = [found.order for found in bounds if found.order != ROBUST.name]
    told = alternative(problem, schedule, fallback, solutions[0].id, orders, proofs, plan)
    assumes = next((solution.assumes for solution in solutions if solution.assumes and trusted), None)
    roles = {role: getattr(solutions[0], role) for role in ("recommended", "learned", "telling")}
    return told.model_copy(update={"assumes": assumes, **roles})


def _blocked_soon(state: SiteState) -> set[str]:
    """The tasks that will not begin in their slots while a proposal is being read."""
    if state.now is None:
        return set()
    ahead = advance(state, state.now + (state.settings.decision_time + 1) * MINUTE)
    return {name for name, task in ahead.tasks.items() if task.lapse and task.lapse.stop is None}


def _last_minute(state: SiteState, moves: Moves, blocked: set[str], breaks: list[int]) -> int | None:
    """A change comes too late once its new start is within the notice time, or its task has begun in the old slot.
    So does one that moves any of the `breaks` that start at these minutes."""
    if state.now is None:
        return None
    limits = [*breaks]
    for name, place in moves.items():
        task = state.tasks[name]
        if place:
            limits.append(place[1] - state.settings.notice)
        if task.slot and not task.lost_its_slot and name not in blocked:
            limits.append(task.slot[1])
    return min(limits, default=None)
