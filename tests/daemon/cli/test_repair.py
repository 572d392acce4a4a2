import json
import os
import subprocess
import sys
from datetime import datetime

import pytest

from replan.errors import InputError
from replan.files.load import load_problem
from replan_solver.model.measures import measure
from replan_solver.model.orders import ORDERS
from replan_solver.model.problem import Slot
from replan_solver.rules.check import check
from replan_solver.rules.fallback import drop_hit
from tests.daemon.files.samples import run
from tests.shared_data import files, needs_data

PLAN = {
    "type": "plan",
    "site": "north",
    "start": "2026-03-02T06:00:00+01:00",
    "end": "2026-03-02T14:00:00+01:00",
    "settings": {"time_zone": "Europe/Paris"},
    "teams": [{"id": "red"}, {"id": "blue"}],
    "tasks": [
        {
            "id": "wing",
            "name": "[bold]Unload wing",
            "duration": 60,
            "team": "red",
            "start": "2026-03-02T08:00:00+01:00",
        },
        {"id": "fin", "duration": 30, "team": "blue", "start": "2026-03-02T11:00:00+01:00"},
    ],
}
AWAY = {
    "type": "team.away",
    "site": "north",
    "teams": ["red"],
    "start": "2026-03-02T07:00:00+01:00",
    "end": "2026-03-02T08:10:00+01:00",
}


@pytest.fixture
def events(tmp_path):
    (tmp_path / "events.json").write_text(json.dumps([PLAN, AWAY]))
    return tmp_path / "events.json"


def wing_by_orders(*arguments):
    found = json.loads(run("repair", *arguments, "--time-limit", 300, "--json"))["alternatives"]
    return {"".join(a["orders"]): (a["assignments"][0]["team"], a["assignments"][0]["start"]) for a in found}


@pytest.mark.parametrize("method", ["default", "paper"])
def test_orders_with_the_same_answer_share_an_alternative(events, method):
    assert wing_by_orders(events, "--method", method) == {
        "A": ("red", "2026-03-02T08:10:00+01:00"),
        "BCD": ("blue", "2026-03-02T08:00:00+01:00"),
    }


def test_orders_are_chosen_by_name_or_spelt_out(events):
    assert list(wing_by_orders(events, "--order", "c", "--order", "C", "--order", "calm=max-shift")) == ["Ccalm"]


def test_a_sites_own_orders_are_the_default(events):
    settings = {"orders": [{"name": "steady", "measures": ["dropped", "reallocated"]}]}
    events.write_text(json.dumps([{**PLAN, "settings": PLAN["settings"] | settings}, AWAY]))
    assert wing_by_orders(events) == {"steady": ("red", "2026-03-02T08:10:00+01:00")}


def test_a_person_reads_the_changes_and_what_is_proved(events):
    text = run("repair", events, "--time-limit", 300)
    assert "[bold]Unload wing starts 10 minutes later, with red at 08:10." in text
    assert "Proved optimal in order D." in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--order", "E"], "--order E: there is no such order"),
        (["--order", "x=shifted,dropped"], "dropped only first"),
        (["--order", "A", "--order", "A=shifted"], "two different orders are called A"),
        (["--time-limit", "nan"], "--time-limit must be"),
        (["--steps", "5", "--method", "paper"], "does not go with --method paper"),
    ],
)
def test_bad_options_are_refused(events, arguments, message):
    with pytest.raises(InputError, match=message):
        run("repair", events, *arguments)


def test_a_bad_file_exits_with_2_and_no_traceback(events):
    events.write_text(json.dumps([PLAN, {**AWAY, "teams": ["green"]}]))
    ended = subprocess.run([sys.executable, "-m", "replan", "repair", events, "--json"], capture_output=True, text=True)
    assert (ended.returncode, ended.stdout) == (2, "")
    assert "events.json" in ended.stderr and "green" in ended.stderr and "Traceback" not in ended.stderr


def test_the_compiled_search_is_kept_in_a_temporary_folder_where_no_other_is_writable(tmp_path):
    (tmp_path / "file").touch()
    blocked = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"), str(tmp_path / "file" / "cache"))
    script = "from replan_solver.search.warm import is_compiled; print(is_compiled())"
    said = subprocess.check_output([sys.executable, "-c", script], env=os.environ | blocked | {"TMPDIR": str(tmp_path)})
    assert said.strip() == b"False"
    assert len(list(tmp_path.glob("replan-*/*/search_*"))) == 1


@needs_data
def test_every_real_scenario_gets_checked_alternatives_no_worse_than_dropping_what_was_hit():
    for path in files("scenarios"):
        problem, data = load_problem(path), json.loads(path.read_bytes())
        found = json.loads(run("repair", path, "--time-limit", 0.25, "--json"))["alternatives"]
        assert sorted(order for alternative in found for order in alternative["orders"]) == list(ORDERS)
        for alternative in found:
            slots = {
                entry["task"]: Slot(
                    data["teams"].index(entry["team"]),
                    int(datetime.fromisoformat(entry["start"]).timestamp() - data["horizon_shift"]) // 60,
                )
                for entry in alternative["assignments"]
            }
            assert sorted([*slots, *alternative["dropped"]]) == sorted(data["tasks"])
            schedule = tuple(slots.get(task) for task in data["tasks"])
            assert not check(problem, schedule)
            assert measure(problem, schedule).dropped <= drop_hit(problem).count(None)
