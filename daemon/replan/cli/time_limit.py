"""The `--time-limit` option of the commands that solve."""

import math
from typing import Any

import typer

from replan.errors import InputError


def time_limit_option(help: str) -> Any:
    return typer.Option(metavar="S", help=help, callback=_checked)


def _checked(seconds: float) -> float:
    if not 0 < seconds < math.inf:
        raise InputError("--time-limit must be a number of seconds above 0")
    return seconds
