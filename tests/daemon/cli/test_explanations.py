"""`replan explain` and `replan whatif`, as a user runs them."""

import json
import re
import shlex

import pytest

from tests.daemon.cli.in_process import ROOT, replan

CRANES = "docs/examples/cranes.json"
EXAMPLES = [
    example
    for block in re.findall(r"```console\n(.*?)```", (ROOT / "docs/explanations.md").read_text(), re.DOTALL)
    for example in re.findall(r"^\$ replan (.*)\n((?:[^$].*\n|\n)*)", block, re.MULTILINE)
]


@pytest.mark.parametrize(("command", "shown"), EXAMPLES, ids=[command for command, _ in EXAMPLES])
def test_the_manuals_examples_print_what_it_shows(command, shown):
    assert replan(*shlex.split(command), "--time-limit", 60).split() == shown.split()


def test_json_has_the_fixed_fields():
    found = json.loads(replan("explain", CRANES, "--json", "--method", "smus", "--method", "grow", "--time-limit", 60))
    assert found["reallocation_suffices"] is False
    assert [conflict["tasks"] for conflict in found["conflicts"]] == [["wing", "fin", "pylon"]]
    assert len(found["drop"]) == 1


def test_json_of_dropped_tasks_has_the_schedule_that_it_explains():
    found = json.loads(replan("explain", CRANES, "--json", "--dropped", "--time-limit", 60))
    assert sorted(entry["task"] for entry in found["assignments"] + found["reasons"]) == ["fin", "pylon", "wing"]


def test_names_stay_text(tmp_path):
    (file := tmp_path / "shift.json").write_text((ROOT / CRANES).read_text().replace("Green", "[/bold]:smile:"))
    assert "[/bold]:smile:" in replan("explain", file)


def test_an_edit_is_kept_and_the_rest_repaired():
    edit = "--move", "pylon", "--team", "red", "--start", "10:20"
    found = json.loads(replan("whatif", CRANES, *edit, "--json", "--time-limit", 60))
    after = {change["task"]: change["after"] for change in found["proposal"]["alternatives"][0]["changes"]}
    assert (after["pylon"]["team"], after["pylon"]["start"]) == ("red", "2026-01-05T10:20:00+01:00")
    assert after["fin"] is None


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("explain missing.json", "missing.json: there is no such file"),
        (f"explain {CRANES} --time-limit nan", "--time-limit"),
        (f"explain {CRANES} --method grow --method max-csp", "choose one of grow and max-csp"),
        (f"whatif {CRANES}", "ask one question"),
        (f"whatif {CRANES} --move fin", "--move needs --team or --start"),
        (f"whatif {CRANES} --why-not pylom", "there is no task 'pylom'; did you mean 'pylon'?"),
        (f"whatif {CRANES} --why-not fin --start 25:00", "--start: '25:00' is not a time"),
        (f"whatif {CRANES} --why-not fin --start 2026-10-25T02:30", "daylight saving"),
        (f"whatif {CRANES} --why-not fin --start 9999-01-01T00:00Z", "--start"),
        (f"whatif {CRANES} --event {{", "--event 1"),
        (f"whatif {CRANES} --event @missing.json", "missing.json: No such file"),
        (f"""whatif {CRANES} --event '{{"type": "team.away", "teams": ["pink"]}}'""", "pink"),
        ("whatif http:// --why-not fin", "is not a daemon's address"),
    ],
)
def test_bad_input_exits_with_its_cause(arguments, cause):
    assert cause in replan(*shlex.split(arguments), status=2)
