"""Reads the sheets of an .xlsx workbook."""

import io
from datetime import date, datetime, time

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from replan.files.faults import FileError, Report, quoted
from replan.files.sheets.grid import MAX_CELLS, Grid, Value
from replan.files.sheets.xlsx_survey import survey

_DAY_ZERO = datetime.combine(date(1899, 12, 31), time())


def xlsx_grids(content: bytes, report: Report) -> list[Grid]:
    """The visible sheets. A formula gives the result that was saved with it."""
    grids, cells = [], 0
    try:
        surveyed = survey(content, report.name)
        with CalamineWorkbook.from_filelike(io.BytesIO(surveyed.workbook)) as workbook:
            for sheet in workbook.sheets_metadata:
                if sheet.visible != SheetVisibleEnum.Visible:
                    report.note(f"The hidden sheet {quoted(sheet.name)} is ignored.")
                elif sheet.typ == SheetTypeEnum.WorkSheet:
                    rows = _rows(workbook.get_sheet_by_name(sheet.name), surveyed.errors.get(sheet.name, {}))
                    grids.append(Grid(sheet.name, rows))
                    if (cells := cells + sum(map(len, rows))) > MAX_CELLS:
                        raise FileError.of(report.name, f"a workbook may have {MAX_CELLS:,} cells at most")
    except (FileError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # Three libraries raise a dozen kinds of error for a damaged file, and a panic in Rust is no Exception.
        raise FileError.of(report.name, "the workbook is damaged or cut short; open it and save it again") from error
    return grids


def _rows(sheet: CalamineSheet, errors: dict[tuple[int, int], str]) -> list[list[Value]]:
    rows = [[_value(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    for (row, column), error in errors.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = error
    # A cell that is merged downwards, such as a team beside its tasks, holds for each of its rows.
    filled = 0
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        below = rows[top + 1 : bottom + 1]
        if (filled := filled + len(below)) > MAX_CELLS:
            raise ValueError("merged cells overlap")
        for cells in below:
            if left < min(len(cells), len(rows[top])) and any(cell != "" for cell in cells):
                cells[left] = rows[top][left]
    return rows


def _value(cell: Value | int) -> Value:
    if isinstance(cell, date) and cell.year <= 1904:
        # A time of 24:00 or later, which the library takes for a date in the first days of the calendar.
        moment = cell.replace(tzinfo=None) if isinstance(cell, datetime) else datetime.combine(cell, time())
        return moment - (_DAY_ZERO if cell.year < 1904 else _DAY_ZERO.replace(year=1904, month=1, day=1))
    return float(cell) if type(cell) is int else cell
