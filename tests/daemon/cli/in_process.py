"""Runs the command's entry point in the test's own process, which saves loading the solvers each time."""

import io
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import pytest

from replan.cli.main import run as run_command

ROOT = Path(__file__).resolve().parents[3]


def replan(*arguments, status=0):
    """What it prints from the project's folder: the answer, or with a `status` the error."""
    out, error = io.StringIO(), io.StringIO()
    line = patch.object(sys, "argv", ["replan", *map(str, arguments)])
    with line, chdir(ROOT), redirect_stdout(out), redirect_stderr(error), pytest.raises(SystemExit) as end:
        run_command()
    assert end.value.code == status, error.getvalue()
    return (error if status else out).getvalue()
