"""A remedy's events, sent to a site, do what the remedy says."""

import pytest

from replan_handlers.explaining.drops import explain_drops
from replan_handlers.state.problem import problem_of
from replan_solver.model.problem import Slot
from replan_solver.rules.check import check
from replan_solver.rules.fallback import drop_hit
from tests.handlers.site.driver import fixed, site_with, task
from tests.solver.explain.plain import ample

TRAVEL = {"locations": ["quay", "hangar"], "minutes": [[0, 12], [20, 0]]}


@pytest.mark.parametrize("kind", ["end_later", "start_earlier"])
@pytest.mark.parametrize("late_by", [0, 10])
@pytest.mark.parametrize("delayed", [False, True])
def test_a_remedys_events_make_its_schedule_valid(kind, late_by, delayed):
    window = {"earliest": "08:00" if delayed else "09:50", "due": "10:20", "late_by": late_by}
    site = site_with(
        fixed("unload", "red", "10:00", locations=["quay"], priority=1),
        task("load", "blue", "09:50", 30, locations=["hangar"], **window),
        locations=[{"id": "quay"}, {"id": "hangar"}],
        travel=TRAVEL,
    )
    if delayed:
        site.ok("task.delayed", task="load", until="09:50")
    site.ok("team.away", disruption="sick", teams=["blue"], start="08:00")
    problem = problem_of(site.state)
    (reason,) = explain_drops(problem, drop_hit(problem), ample(), cores=1).reasons
    (remedy,) = (remedy for remedy in reason.remedies if remedy.kind == kind)
    (move,) = remedy.moves
    saved = (problem.accepted[0], Slot(0, problem.timeline.floor(move.start)))
    assert remedy.minutes == {"end_later": 82 - late_by, "start_earlier": 40}[kind]
    assert check(problem, saved)

    for fields in map(dict, remedy.events):
        site.ok(fields.pop("type"), **fields)
    changed = problem_of(site.state)
    assert not check(changed, saved)
    assert bool(remedy.late) is (saved[1].start > changed.tasks[1].last_on_time)
