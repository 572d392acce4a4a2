"""A sheet's cells, as a CSV file or a workbook gives them, and their names."""

import datetime
from dataclasses import dataclass

MAX_ROWS = 50_000
MAX_COLUMNS = 1000
MAX_CELLS = 1_000_000

Value = str | float | bool | datetime.datetime | datetime.date | datetime.time | datetime.timedelta
"""An empty cell is the empty text."""

Filled = dict[int, Value]
"""A row's cells that are not empty, by their index."""

UNCOMPUTED = "#FORMULA!"
"""Stands for a formula whose result the workbook does not hold."""


@dataclass(frozen=True, slots=True)
class Grid:
    name: str
    """Empty for a CSV file."""
    rows: list[list[Value]]

    def place(self, row: int, column: int) -> str:
        """A cell as a spreadsheet program names it, from indices that start at 0."""
        return f"{self.name}!{letters(column)}{row + 1}" if self.name else f"{letters(column)}{row + 1}"


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
