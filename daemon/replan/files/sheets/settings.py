"""Finds a shift's settings, such as its date and time zone, in the rows that belong to no table."""

from collections.abc import Iterator

from replan.files.faults import quoted
from replan.files.sheets.columns import Kind, column_of, squeezed
from replan.files.sheets.grid import Filled, Grid, Value
from replan.files.sheets.rows import Cell, Row
from replan.files.sheets.values import text_of

_FARTHEST_VALUE = 3
"""Columns from a name to its value: the name's cell may be merged with its neighbours."""


def read_settings(grid: Grid, body: list[tuple[int, Filled]], settings: Row, *, whole_sheet: bool) -> None:
    """A setting is "name: value" in one cell, a name with its value to the right, or a row of names above values."""
    lines = dict(body)
    while lines:
        filled = lines.pop(index := next(iter(lines)))
        names = {at: name for at, value in filled.items() if ":" not in text_of(value)[:-1] and (name := _name(value))}
        if len(names) > 1 and 2 * len(names) > len(filled):
            index += 1
            found = [(text_of(filled[at]), at, value) for at, value in lines.pop(index, {}).items() if at in names]
        else:
            found = list(_pairs(filled))
            label = text_of(filled[min(filled)])
            if whole_sheet and not found and len(filled) > 1 and squeezed(label) not in ("setting", "about"):
                settings.report.note(f"The setting {quoted(label)} in {grid.place(index, min(filled))} is not known.")
        for heading, at, value in found:
            name = _name(heading) or ""
            earlier = settings.cells.setdefault(name, Cell(value, grid.place(index, at), heading))
            if earlier.value != value:
                settings.report.fault(grid.place(index, at), f"the {name} differs from that in {earlier.place}")


def _name(value: Value) -> str | None:
    known = isinstance(value, str) and not value.startswith("#") and column_of(Kind.SHIFT, value)
    return known[0] if known else None


def _pairs(filled: Filled) -> Iterator[tuple[str, int, Value]]:
    """Stops at the first cell that is no setting, since what follows belongs to that."""
    cells = list(filled.items())
    while cells:
        at, cell = cells.pop(0)
        label, _, inline = text_of(cell).partition(":")
        if not _name(label):
            return
        if inline.strip():
            yield label, at, inline.strip()
        elif cells and cells[0][0] <= at + _FARTHEST_VALUE:
            yield label, *cells.pop(0)
