"""The daemon plans a day of home care, and repairs it when a carer is away from midday."""

import json
import random
from datetime import datetime

import httpx
import pytest

from replan_handlers.handle import state_of
from replan_handlers.state.problem import problem_of
from replan_schemas.events import parse_event
from replan_solver.model.measures import measure
from replan_solver.model.problem import Slot
from replan_solver.rules.check import check
from tests import shared_data
from tests.daemon_process import DaemonProcess
from tests.live_site import LiveSite

MIDDAY = "2026-03-02T12:00:00+00:00"


def a_small_day():
    """Every third patient needs two carers at once."""
    rng, tasks = random.Random(1), []
    places = [{"id": f"p{n}", "x": rng.randint(0, 9000), "y": rng.randint(0, 9000)} for n in range(13)]
    for n in range(1, 13):
        opens, due = (f"2026-03-02T{hour:02}:00:00Z" for hour in (7 + n * 2 // 3, 9 + n * 2 // 3))
        visit = {"duration": 30, "locations": [f"p{n}"], "earliest": opens, "due": due}
        together = {"task": f"v{n}", "kind": "start_start", "max": 0, "other_team": True}
        tasks += [visit | {"id": f"v{n}"}] + [visit | {"id": f"w{n}", "links": [together]}] * (n % 3 == 0)
    cost = {"name": "cost", "measures": [{"travel": 1, "lateness": 1, "max_lateness": 1}]}
    return {
        "type": "plan",
        "site": "care",
        "start": "2026-03-02T06:00:00Z",
        "end": "2026-03-02T22:00:00Z",
        "settings": {"clock": "simulated", "late_by": 240, "orders": [cost]},
        "teams": [{"id": f"c{n}", "base": "p0", "reserve": False} for n in range(3)],
        "locations": places,
        "travel": {"speed": 30},
        "tasks": tasks,
    }


def a_real_day():
    return json.loads((shared_data.DATA / "routes" / "care-025.json").read_text())


def slots(problem, view):
    teams = {team.id: index for index, team in enumerate(problem.teams)}
    found = (task["slot"] for task in view["tasks"])
    return tuple(
        s and Slot(teams[s["team"]], problem.timeline.floor(datetime.fromisoformat(s["start"]))) for s in found
    )


@pytest.mark.parametrize("day", [a_small_day, pytest.param(a_real_day, marks=shared_data.needs_data)])
async def test_a_day_is_planned_and_then_repaired_from_a_live_event(day, tmp_path):
    plan = day()
    plan["settings"]["plan_order"] = "cost"
    problem = problem_of(state_of([parse_event(plan)[0]]))
    midday = problem.timeline.floor(datetime.fromisoformat(MIDDAY))
    needed = [task.teams for task in problem.tasks]
    with DaemonProcess(tmp_path, solver__time_box=2) as daemon:
        await daemon.until_ready()
        async with httpx.AsyncClient(base_url=daemon.url, trust_env=False, timeout=120) as client:
            site = LiveSite(client, "care")
            await site.send(plan)
            [planned] = (await site.accept("plan"))["alternatives"]
            morning = slots(problem, await site.view())
            # Of the carers who have no skill to themselves, the one who works latest.
            away = max(
                (slot for slot in morning if slot and {slot.team} not in needed), key=lambda slot: slot.start
            ).team
            event = {"type": "team.away", "teams": [problem.teams[away].id], "time": "2026-03-02T11:00:00Z"}
            await site.send(event | {"start": MIDDAY})
            assert not (await site.view())["check"]["feasible"]
            await site.accept("cost")
            view = await site.view()

    measures, cost = measure(problem, morning), planned["proofs"][0]["objectives"][1]
    assert cost["value"] == measures.travel + measures.lateness + measures.max_lateness
    repaired = slots(problem, view)
    for schedule in (morning, repaired):
        assert (None in schedule, check(problem, schedule)) == (False, [])
    assert view["check"]["feasible"]
    for task, old, new in zip(problem.tasks, morning, repaired, strict=True):
        assert new.team != away or new.start + task.duration <= midday or old.start < midday - 60
        assert new == old or min(old.start, new.start) >= midday - 60
