"""`--order` of `replan plan` and `replan repair`, and the alternative that ends late."""

import json

import pytest

from replan.cli.orders import order_named
from replan.errors import InputError
from replan_solver.model.orders import Order
from tests.daemon.cli.in_process import replan


def at(clock):
    return f"2026-03-02T{clock}:00Z"


PLAN = {
    "type": "plan",
    "site": "port",
    "start": at("08:00"),
    "end": at("12:00"),
    "settings": {"orders": ["A", {"name": "cost", "measures": [{"travel": 1, "lateness": 0.5}]}]},
    "locations": [{"id": "store"}, {"id": "quay"}],
    "travel": {"locations": ["store", "quay"], "minutes": [[0, 10], [15, 0]]},
    "teams": [{"id": "red", "base": "store"}, {"id": "blue", "base": "store"}],
    "tasks": [{"id": name, "duration": 30, "locations": ["quay"], "due": at("08:45"), "late_by": 30} for name in "ab"],
}


def written(tmp_path, content):
    (tmp_path / "site.json").write_text(json.dumps(content))
    return tmp_path / "site.json"


def test_a_plan_follows_the_files_own_order_in_place_of_the_usual_one(tmp_path):
    arguments = "plan", written(tmp_path, PLAN), "--mode", "schedule", "--time-limit", "120"
    usual = json.loads(replan(*arguments, "--json"))
    assert (usual["teams_used"], usual["measures"]["travel"], usual["measures"]["lateness"]) == (2, 50, 0)
    own = json.loads(replan(*arguments, "--order", "cost", "--json"))
    assert (own["teams_used"], own["measures"]["travel"], own["measures"]["lateness"]) == (1, 25, 25)
    assert own["proof"]["optimal"]
    assert own["proved"] == {"teams_used": False, "dispersion": False}
    assert "0.5 lateness + travel  37.5  proved optimal" in replan(*arguments, "--order", "cost")


def test_a_repair_gives_the_late_alternative_apart_from_the_orders(tmp_path):
    task = PLAN["tasks"][0] | {"team": "red", "start": at("08:10"), "late_by": 0, "teams": ["red"]}
    away = {"type": "team.away", "site": "port", "teams": ["red"], "start": at("08:00"), "end": at("08:20")}
    file = written(tmp_path, [PLAN | {"tasks": [task]}, away])
    answer = json.loads(replan("repair", file, "--time-limit", "120", "--json"))
    assert [found["dropped"] for found in answer["alternatives"]] == [["a"]]
    assert (answer["reserve"], answer["late"]["dropped"], answer["late"]["lateness"]) == (None, [], {"a": 5})


def test_an_order_may_be_spelled_out_with_sums():
    expected = Order.of("cheap", {"travel": 1, "max_lateness": 2.5}, "shifted")
    assert order_named("cheap = travel + 2.5*max-lateness, shifted", {}) == expected


@pytest.mark.parametrize(
    "text",
    [
        "x=travel+travel",
        "x=-1*travel",
        "x=nan*travel",
        "x=two*travel",
        "x=0*travel",
        "x=dropped+travel",
        "x=speed",
        "y",
    ],
)
def test_a_wrong_order_is_refused_with_its_text(text):
    with pytest.raises(InputError) as refusal:
        order_named(text, {})
    assert str(refusal.value).startswith(f"--order {text}: ")
