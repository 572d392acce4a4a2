"""`replan validate`, `export` and `template`."""

import json
import os
import subprocess
import sys

import pytest

from replan.errors import InputError
from tests.daemon.files.samples import cap, research, run, shift

SHEET = "Name,Start,Duration,Team\n[bold]Flügel[/],03/04/2026 06:00,30,Red\nTow,03/04/2026 06:10,30,Red\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "list.csv").write_text(SHEET, encoding="utf-8")
    (tmp_path / "alert.cap").write_text(cap())
    (tmp_path / "research.json").write_text(json.dumps(research()))
    return tmp_path


def process(*arguments, **options):
    environment = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    return subprocess.run([sys.executable, "-m", "replan", *arguments], env=environment, capture_output=True, **options)


def test_a_bad_file_exits_with_2_and_names_file_place_and_cause():
    result = process("validate", "list.csv")
    assert (result.returncode, result.stdout) == (2, b"")
    assert result.stderr.startswith(b"replan: list.csv: B2 (start): '03/04/2026' may be 3 April or 4 March")


def test_standard_input_is_read_and_names_stay_text_in_any_locale():
    result = process("validate", "-", "--date-order", "dmy", "--time-zone", "Europe/Paris", input=SHEET.encode())
    assert result.returncode == 0
    assert b"2026-04-03, tasks from 06:00 to 06:40 (Europe/Paris)" in result.stdout
    assert rb"Red cannot do both [bold]Fl\xfcgel[/] (06:00 to 06:30) and Tow" in result.stdout


@pytest.mark.parametrize(
    ("name", "kind", "said"),
    [("research.json", "research", "a (06:40 to 07:10) needs red, which is away"), ("alert.cap", "alerts", "Gale")],
)
def test_validate_says_what_it_understood(name, kind, said):
    assert said in run("validate", name)
    assert json.loads(run("validate", name, "--json"))["kind"] == kind


def test_a_file_written_as_events_means_the_same(files):
    (files / "events.jsonl").write_text(run("validate", "research.json", "--events", "--site", "north"))
    assert shift((files / "events.jsonl").read_bytes())["tasks"] == shift(research())["tasks"]
    assert "team.away" in run("validate", "events.jsonl")


def test_a_task_that_no_team_may_do_is_pointed_out(files):
    (files / "none.json").write_text(json.dumps(research() | {"compatible_teams": {"b": []}}))
    assert "No team may do b." in run("validate", "none.json")


def test_export_takes_a_plans_result(files):
    (files / "plan.json").write_text(
        json.dumps({"assignments": [{"task": "b", "team": "blue", "start": "2026-03-02T07:00:00Z"}]})
    )
    tasks = shift(run("export", "research.json", "-", "--result", "plan.json"))["tasks"]
    assert [(task["id"], task["team"], task["start"][11:16]) for task in tasks] == [
        ("b", "blue", "07:00"),
        ("a", None, "06:40"),
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("template list.csv", "the file exists"),
        ("template shift.png", "must end in .xlsx or .csv"),
        ("export research.json chart.pdf", "must end in"),
        ("export list.csv ./list.csv", "the file being read"),
        ("export research.json none/chart.csv", "cannot be written"),
        ("export research.json a.csv --alternative B", "needs --result"),
        ("export research.json a.csv --result result.json --alternative B", "no alternative 'B', but A"),
        ("export research.json a.csv --result result.json", "the shift has no task 'z'"),
        ("export alert.cap a.csv", "holds alerts but no plan"),
        ("validate alert.cap --rules research.json", "has weather rules"),
    ],
)
def test_a_wrong_request_is_refused_and_no_file_is_harmed(files, arguments, message):
    assignment = {"task": "z", "team": "red", "start": "2026-03-02T07:00:00Z"}
    (files / "result.json").write_text(json.dumps({"alternatives": [{"orders": ["A"], "assignments": [assignment]}]}))
    with pytest.raises(InputError, match=message):
        run(*arguments.split())
    assert (files / "list.csv").read_text(encoding="utf-8") == SHEET
