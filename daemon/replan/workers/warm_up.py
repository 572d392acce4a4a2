"""One small disruption, solved and explained, so that the first real one finds all built that is built lazily."""

import time

from replan_handlers.handle import state_of
from replan_handlers.jobs.job import Job, JobOptions
from replan_handlers.what_if import run_what_if
from replan_schemas.events import parse_event
from replan_solver.deadline import Deadline

_SECONDS = 2.0
_START, _END = "2026-01-05T08:00:00Z", "2026-01-05T09:00:00Z"
_EVENTS = (
    {
        "type": "plan",
        "start": _START,
        "end": _END,
        "teams": [{"id": "a"}, {"id": "b"}],
        "tasks": [{"id": team, "duration": 40, "team": team, "start": _START} for team in "ab"],
    },
    {"type": "team.away", "teams": ["a"], "start": _START, "end": _END},
)


def warm_up(options: JobOptions) -> None:
    state = state_of(parse_event(event | {"site": "warm-up"})[0] for event in _EVENTS)
    run_what_if(Job(state), options, Deadline.after(_SECONDS, time.monotonic))
