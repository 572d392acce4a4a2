from dataclasses import replace
from datetime import datetime

import pytest

from replan_handlers.explaining.drops import explain_drops
from replan_handlers.explaining.why_not import why_not
from replan_schemas.explanations import DropVerdict, RemedyKind, WhyNotVerdict
from replan_solver.model.problem import Link, Slot
from replan_solver.model.spans import Span
from replan_solver.rules.fallback import drop_hit
from tests.handlers.explaining.hall import BLUE, GREEN, LOAD, MOVE, RED, UNLOAD, change, green_away, hall, outage, yard
from tests.solver.explain.plain import ample, expired


def reasons_of(problem, deadline=None):
    return explain_drops(problem, drop_hit(problem), deadline or ample()).reasons


def advice(reason):
    return [remedy.text.partition(": ")[0] for remedy in reason.remedies]


def at(clock):
    return datetime.fromisoformat(f"2026-01-05T{clock}+01:00")


def test_a_dropped_task_gets_its_reason_and_the_smallest_remedies():
    (reason,) = reasons_of(green_away(slack=28))
    assert reason.text == (
        "At 10:43 three tasks need a crane team (Load pylon, Unload wing, Move fin), but only Blue and Red are free: "
        "Green is away until 11:00."
    )
    assert advice(reason) == [
        "Allow it to end 12 minutes later",
        "Have Green back 17 minutes sooner, at 10:43",
        "Call in Yellow",
        "Drop Unload wing instead",
    ]
    assert reason.conflict.minimal and reason.factors_minimal and all(remedy.smallest for remedy in reason.remedies)
    assert [(move.task, move.team, move.start) for move in reason.remedies[0].moves] == [("load", "red", at("10:55"))]


def test_a_team_that_leaves_too_soon_can_be_kept():
    (reason,) = reasons_of(change(hall(), "teams", GREEN, hours=(Span(0, 35),)))
    assert "Keep Green 20 minutes longer, until 10:55" in advice(reason)


def test_a_team_is_kept_for_its_way_home_too():
    problem = change(change(yard(), "tasks", UNLOAD, fact=Slot(GREEN, 0)), "teams", RED, base=1, hours=(Span(0, 115),))
    (reason,) = reasons_of(problem)
    assert "Keep Red 10 minutes longer, until 12:05" in advice(reason)


def test_a_remedy_says_how_late_the_task_then_is():
    (reason,) = reasons_of(change(yard(3), "tasks", LOAD, due=105))
    assert (
        "even with the lateness that is allowed: Red cannot get from the quay to Hangar 2 in 8 minutes" in reason.text
    )
    later = reason.remedies[0]
    assert later.text == "Allow it to end 4 minutes later: Red does it at 11:12. It ends 7 minutes late."
    assert (later.late, later.events) == (("load",), ({"type": "task.changed", "task": "load", "late_by": 7},))


def test_a_pin_that_cannot_hold_is_explained():
    problem = change(change(hall(10), "tasks", LOAD, pinned_team=BLUE), "tasks", UNLOAD, fact=Slot(BLUE, 0))
    (reason,) = reasons_of(problem)
    assert "Load pylon is pinned to Blue" in reason.text
    assert "Unpin Load pylon" in advice(reason)


def test_a_task_whose_predecessor_is_lost_says_so():
    problem = change(replace(hall(60), links=(Link(MOVE, LOAD, needs=True),)), "tasks", MOVE, locations=(0,))
    _, reason = reasons_of(change(problem, "locations", 0, closures=outage(0, 200)))
    assert "Hangar 2 is closed until 13:20" in reason.text
    assert "Load pylon needs Move fin done first" in reason.text


def test_too_much_work_is_counted_in_minutes():
    problem = change(hall(), "tasks", UNLOAD, MOVE, LOAD, earliest=0, latest=60, teams=frozenset({RED}), skills=())
    problem = replace(problem, accepted=(Slot(RED, 0), Slot(RED, 60), None))
    (reason,) = reasons_of(problem)
    assert reason.text.startswith("Between 10:00 and 11:50, three tasks need at least 140 minutes of work (")
    assert "but Red has only 110" in reason.text


def test_a_task_that_can_be_saved_comes_with_its_schedule():
    (reason,) = reasons_of(green_away(slack=45))
    assert reason.verdict is DropVerdict.CAN_BE_SAVED
    assert [remedy.kind for remedy in reason.remedies] == [RemedyKind.RESCHEDULE]
    assert "load" in {move.task for move in reason.remedies[0].moves}


def test_a_time_out_is_said_plainly():
    (reason,) = reasons_of(green_away(), expired())
    assert reason.verdict is DropVerdict.NOT_FOUND
    assert reason.text == "Neither a reason for dropping Load pylon nor a way to do it was found in time."


def test_a_broken_schedule_is_refused():
    with pytest.raises(ValueError, match="only a valid schedule"):
        explain_drops(green_away(), hall().accepted, ample())


@pytest.mark.parametrize(
    ("problem", "team", "clock", "verdict", "text"),
    [
        (hall(60), "red", "11:00", WhyNotVerdict.HOLDS, "Load pylon can be done by Red at 11:00."),
        (
            hall(),
            "red",
            "10:15",
            WhyNotVerdict.HOLDS_WITH_MOVES,
            "can be done by Red at 10:15, if one other task moves.",
        ),
        (hall(), "yellow", "10:15", WhyNotVerdict.HOLDS_WITH_MOVES, "at 10:15, if Yellow is called in."),
        (green_away(), "green", "10:15", WhyNotVerdict.IMPOSSIBLE, "needs Green, which is away from 10:00 to 11:00."),
        (green_away(), "red", None, WhyNotVerdict.IMPOSSIBLE, "only Blue and Red are free: Green is away until 11:00."),
        (
            yard(9),
            "red",
            "11:05",
            WhyNotVerdict.IMPOSSIBLE,
            "(the way takes 12); only Red may do Unload wing and Load pylon.",
        ),
        (change(yard(9), "tasks", LOAD, due=105), "red", "11:14", WhyNotVerdict.HOLDS, "It ends 9 minutes late."),
        (hall(), None, "12:00", WhyNotVerdict.IMPOSSIBLE, "may not start after 10:15."),
        (change(hall(), "tasks", LOAD, pinned_team=GREEN), "red", None, WhyNotVerdict.IMPOSSIBLE, "pinned to Green."),
        (change(hall(), "tasks", LOAD, fact=Slot(GREEN, 15)), "red", None, WhyNotVerdict.IMPOSSIBLE, "cannot change."),
    ],
)
def test_why_not(problem, team, clock, verdict, text):
    answer = why_not(problem, "load", team, clock and at(clock), ample())
    assert answer.text.endswith(text)
    assert answer.verdict is verdict
    assert bool(answer.moves) is (verdict is not WhyNotVerdict.IMPOSSIBLE)


def test_why_not_refuses_an_unknown_team():
    with pytest.raises(ValueError, match="no team with the id 'pink'"):
        why_not(hall(), "load", "pink", None, ample())
