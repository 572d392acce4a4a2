"""The options of every command that reads a file, and how such a command shows notes and writes its result."""

import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from replan.errors import InputError
from replan.files.faults import printable
from replan.files.options import DateOrder, ReadOptions

_PANEL = "Reading the file"

Site = Annotated[
    str | None,
    typer.Option("--site", help="The site of a file that names none, or one of several.", rich_help_panel=_PANEL),
]
TimeZone = Annotated[
    str | None,
    typer.Option(
        "--time-zone", help="The zone of a spreadsheet's times, such as Europe/Paris.", rich_help_panel=_PANEL
    ),
]
ShiftDate = Annotated[
    datetime | None,
    typer.Option(
        "--date",
        formats=["%Y-%m-%d"],
        metavar="YYYY-MM-DD",
        help="The day on which a spreadsheet's shift starts.",
        rich_help_panel=_PANEL,
    ),
]
DateOrderOption = Annotated[
    DateOrder | None,
    typer.Option("--date-order", help="Whether 03/04 is 3 April (dmy) or 4 March (mdy).", rich_help_panel=_PANEL),
]
Encoding = Annotated[
    str | None,
    typer.Option("--encoding", help="A text file's encoding, such as cp1252.", rich_help_panel=_PANEL),
]


def read_options(
    time_zone: str | None = None,
    date: datetime | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    site: str | None = None,
) -> ReadOptions:
    return ReadOptions(site, time_zone, date.date() if date else None, date_order, encoding)


def show_note(note: str) -> None:
    print(f"Note: {printable(note)}", file=sys.stderr)


def write_file(path: Path, content: bytes, *, replace: bool = True) -> None:
    """The path "-" is standard output."""
    if str(path) == "-":
        sys.stdout.buffer.write(content)
        return
    try:
        with path.open("wb" if replace else "xb") as file:
            file.write(content)
    except FileExistsError:
        raise InputError(f"{path}: the file exists, and is left as it is; choose another name") from None
    except OSError as error:
        raise InputError(f"{path}: the file cannot be written ({error.strerror})") from None
    print(f"Wrote {printable(str(path))}", file=sys.stderr)
