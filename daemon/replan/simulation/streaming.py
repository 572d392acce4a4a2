"""Plays a scenario to a running daemon."""

import math
from collections.abc import Callable

from replan.files.faults import printable
from replan.simulation.clock import run_clock
from replan.simulation.scenario import Scenario
from replan.simulation.senders import RefusedError, Send
from replan_handlers.views.history import describe
from replan_schemas.settings import AutoAccept, Clock, SiteSettings

_SECONDS_TO_DECIDE = 10
_DECISION_MINUTES = range(2, 11)


async def stream(
    scenario: Scenario, send: Send, site: str, *, speed: float, accept: bool, say: Callable[[str], None]
) -> None:
    """Ends with the last report, and leaves the site's clock standing there."""
    timeline = scenario.shift.timeline
    minutes_to_decide = math.ceil(_SECONDS_TO_DECIDE * speed / 60)
    settings = SiteSettings(
        time_zone=timeline.zone,
        clock=Clock.SIMULATED,
        decision_time=min(max(minutes_to_decide, _DECISION_MINUTES[0]), _DECISION_MINUTES[-1]),
        # A longer solve would be overtaken by the fast clock.
        time_box=2,
        auto_accept=AutoAccept(max_dropped=len(scenario.shift.tasks)) if accept else None,
    )
    steps = scenario.timed(site, settings)
    now, plan = next(steps)
    await send(plan)
    say(f"Site {site}")
    say(f"{timeline.label(now)}  {printable(describe(plan[0]))}")
    for minute, events in steps:
        await run_clock(send, site, timeline, now, minute, speed)
        now = minute
        try:
            await send(events)
        except RefusedError as error:
            # A planner's decisions may have overtaken what was drawn before the shift.
            say(f"{timeline.label(now)}  {error}")
        else:
            say(f"{timeline.label(now)}  {printable(describe(events[0]))}")
