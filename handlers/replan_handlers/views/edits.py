"""What a planner's changes would do, while they are being made."""

from collections.abc import Sequence
from datetime import datetime

from replan_handlers.checking.findings import MAX_VIOLATIONS
from replan_handlers.checking.trial import called_in, in_short, moves_from, on_trial, violations_of
from replan_handlers.explaining.words import counted, listed
from replan_handlers.past.assumed import as_of
from replan_handlers.state.problem import moved
from replan_handlers.state.rests import in_force
from replan_handlers.state.site import SiteState
from replan_handlers.views.legs import leg_views
from replan_handlers.views.slots import Placed
from replan_schemas.decisions import Edit
from replan_schemas.proposals import Violation
from replan_schemas.view import EditCheck


def try_edit(state: SiteState, changes: Sequence[Edit], now: datetime | None = None) -> EditCheck:
    """Changes nothing. Raises EventError for a task or team that the site does not have."""
    state = as_of(state, now)
    moves = moves_from(state, changes)
    before = {violation.text for violation in violations_of(state, {})}
    own: list[Violation] = []
    remaining: list[Violation] = []
    for violation in violations_of(state, moves):
        is_own = violation.text not in before or any(task in moves for task in violation.tasks)
        (own if is_own else remaining).append(violation)
    if own:
        text = in_short(own)
    else:
        text = "This holds." + (f" The schedule still has {counted(len(remaining), 'problem')}." if remaining else "")
        if reserves := called_in(state, moves):
            text += f" It calls in {listed(reserves)}."
    after, problem = on_trial(state, moves)
    return EditCheck(
        holds=not own,
        acceptable=not own and not remaining,
        text=text,
        violations=own[:MAX_VIOLATIONS],
        remaining=remaining[:MAX_VIOLATIONS],
        legs=leg_views(problem, schedule := moved(after, problem, moves)),
        breaks=Placed(problem, in_force(after, problem, schedule)).breaks(),
    )
