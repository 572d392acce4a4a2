"""Small files to read, and short ways to look at what came of them."""

import io
import json
from datetime import UTC, datetime

import openpyxl
import pytest
from typer.testing import CliRunner

from replan.cli.main import build
from replan.files.faults import FileError
from replan.files.load import problem_in
from replan.files.options import ReadOptions
from replan.files.read import read_file
from replan.files.summary import describe_shift

NOW = datetime(2026, 3, 2, 5, tzinfo=UTC)


def read(content, name="shift", **options):
    if isinstance(content, dict | list):
        content = json.dumps(content)
    return read_file(
        content.encode() if isinstance(content, str) else content, name, ReadOptions(**{"now": NOW} | options)
    )


def shift(content, **options):
    return describe_shift(problem_in(read(content, **options)))


def column(content, field, **options):
    return [task[field] for task in shift(content, **options)["tasks"]]


def faults(content, **options):
    with pytest.raises(FileError) as refusal:
        problem_in(read(content, **options))
    return [str(fault) for fault in refusal.value.faults]


def workbook(change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def research():
    return {
        "horizon_shift": 1772431200,
        "teams": ["red", "blue", "spare"],
        "tasks": ["a", "b"],
        "calendar": {"red": [[-10, 480]], "blue": [[0, 1_000_000]], "spare": [[0, 480]]},
        "tasks_data": {"a": {"duration": 30}, "b": {"duration": 20}},
        "original_start": {"a": 40.0, "b": 80.0},
        "original_end": {"a": 70.0, "b": 100.0},
        "start_window": {"a": [10, 70.0], "b": [50.0, 110.0]},
        "end_window": {"a": [40.0, 90.0], "b": [70.0, 130.0]},
        "compatible_teams": {"b": ["blue"]},
        "same_allocation": [],
        "successors": {"a": ["b"]},
        "base_solution": {"allocation": [0, 1], "schedule": [[40, 70], [80, 100]]},
        "disruption": {"type": "resource", "disruptions": [[30, 60, 0]]},
    }


def cap(info="", kind="Alert", status="Actual", identifier="a1", references="", area="<areaDesc>Coast</areaDesc>"):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">
  <identifier>{identifier}</identifier><sender>met@example.org</sender><sent>2026-03-02T06:00:00+01:00</sent>
  <status>{status}</status><msgType>{kind}</msgType><scope>Public</scope><references>{references}</references>
  <info><event>Gale</event><severity>Severe</severity>{info}<area>{area}</area></info>
</alert>"""


def run(*arguments):
    """What the command prints on standard output."""
    arguments = [str(argument) for argument in arguments]
    result = CliRunner().invoke(build(arguments), arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout
