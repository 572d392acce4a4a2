"""Finds the tables in a spreadsheet, among its titles, notes, empty rows and totals."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from replan.files.faults import FileError, Report, quoted
from replan.files.sheets.columns import TITLES, Kind, column_of, squeezed
from replan.files.sheets.grid import Filled, Grid, Value
from replan.files.sheets.headers import Header, header_of, matrix_header
from replan.files.sheets.rows import Cell, Row
from replan.files.sheets.settings import read_settings
from replan.files.sheets.values import plain, text_of
from replan.files.text import clean

_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum)( of \w+)?:?")
_TRAVEL_HEADER = "the columns From, To and Minutes, or with the locations that also name the rows of a matrix"
_UNIT = re.compile(r"\(.*\)|\[.*\]|h|hrs?|hours|min|mins|minutes|s|h?h:mm(:ss)?|[dmy]+[-/.][dmy]+[-/.][dmy]+.*|-|text")


@dataclass(frozen=True, slots=True)
class Matrix:
    """A table whose rows and columns are both headed by locations."""

    grid: Grid
    header: tuple[int, Filled]
    body: list[tuple[int, Filled]]
    side: int
    """The column that names the rows."""
    caption: str
    """The sheet's name, the row above and the corner cell: any may name a unit."""

    @property
    def place(self) -> str:
        return self.grid.place(self.header[0], self.side)


@dataclass(frozen=True, slots=True)
class Book:
    settings: Row
    """The shift's settings, as if they were the columns of one row."""
    rows: defaultdict[Kind, list[Row]] = field(default_factory=lambda: defaultdict(list))
    sheets: defaultdict[Kind, list[str]] = field(default_factory=lambda: defaultdict(list))
    """Where a header of each kind was found."""
    matrices: list[Matrix] = field(default_factory=list)


def find_tables(grids: list[Grid], report: Report) -> Book:
    book = Book(Row({}, "", report))
    named = any(TITLES.get(squeezed(grid.name)) is Kind.TASKS for grid in grids)
    for grid in grids:
        title = TITLES.get(squeezed(grid.name))
        lines = [(index, filled) for index, row in enumerate(grid.rows) if (filled := _filled(row))]
        sections = list(_sections(lines, title))
        kinds = {header.kind for header, _ in sections if header}
        if title is None and (not kinds or (named and Kind.TASKS in kinds)):
            if lines and grid.name and squeezed(grid.name) != "help":
                report.note(f"The sheet {quoted(grid.name)} is ignored.")
            continue
        for header, body in sections:
            if header and not header.columns:
                book.matrices.append(_matrix(grid, header, body, lines, report))
            elif header:
                book.sheets[header.kind].append(grid.name)
                book.rows[header.kind] += _rows(grid, header, body, report)
            else:
                read_settings(grid, body, book.settings, whole_sheet=title is Kind.SHIFT)
        if title not in (None, Kind.SHIFT, *kinds) and lines:
            wanted = _TRAVEL_HEADER if title is Kind.TRAVEL else f"the columns of {title}"
            report.fault(grid.name, f"the sheet has no header row with {wanted}")
    if len(sheets := dict.fromkeys(book.sheets[Kind.TASKS])) > 1 and not named:
        listed = " and ".join(map(quoted, sheets))
        raise FileError.of(report.name, f"the sheets {listed} all hold tasks; name the one to read 'Tasks'")
    if not sheets:
        wanted = "a header row that names the columns 'name' (or 'id'), and 'duration' (or 'start' and 'end')"
        raise FileError.of(report.name, f"no table of tasks was found: it needs {wanted}{_nearest_header(grids)}")
    return book


def _filled(row: list[Value]) -> Filled:
    cells = (
        (index, _tidy(value) if isinstance(value, str) else value) for index, value in enumerate(row) if value != ""
    )
    return {index: value for index, value in cells if value != ""}


def _tidy(text: str) -> str:
    """Line ends stay, since they part the entries of a list."""
    return "\n".join(filter(None, map(clean, text.splitlines()))) if "\n" in text else clean(text)


def _sections(
    lines: list[tuple[int, Filled]], sheet: Kind | None
) -> Iterator[tuple[Header | None, list[tuple[int, Filled]]]]:
    """Each header with the rows below it. Rows above any header, or below the title "Shift", have none."""
    header: Header | None = None
    body: list[tuple[int, Filled]] = []
    for number, (index, filled) in enumerate(lines):
        last = body[-1][1] if body else {}
        title = _title(last) or _leading_title(last)
        found = header_of(index, filled, title or (None if header else sheet), within=header is not None and not title)
        if found and header is None and number + 1 < len(lines):
            # A row of group names may stand above the real header.
            below = header_of(*lines[number + 1], title or sheet, within=False)
            found = None if below and len(below.columns) > len(found.columns) else found
        if not found and (title or (None if header else sheet)) is Kind.TRAVEL:
            found = matrix_header(lines[number : number + 4], titled=title is not None)
        if found or (header and _title(filled) is Kind.SHIFT):
            if found and title:
                body.pop()
            yield header, body
            header, body = found, []
        else:
            body.append((index, filled))
    yield header, body


def _title(filled: Filled) -> Kind | None:
    return TITLES.get(squeezed(text_of(*filled.values()).strip("[]"))) if len(filled) == 1 else None


def _leading_title(filled: Filled) -> Kind | None:
    """A table's title may have a remark beside it. But "Travel" beside another cell is more likely a task."""
    kinds = (kind for kind in Kind if kind not in (Kind.SHIFT, Kind.TRAVEL))
    return next((kind for kind in kinds if len(filled) == 2 and filled[min(filled)] == kind), None)


def _matrix(
    grid: Grid, header: Header, body: list[tuple[int, Filled]], lines: list[tuple[int, Filled]], report: Report
) -> Matrix:
    body = [line for line in _without_footer(grid, body, report) if not _is_remark(line[1])]
    side = min((min(filled) for _, filled in body), default=min(header.headings))
    above = [filled for index, filled in lines if index < header.row][-1:]
    titles = [text_of(filled[min(filled)]) for filled in above if len(filled) == 1]
    caption = " ".join([header.headings.get(side, ""), *titles, grid.name]).replace(":", "")
    return Matrix(grid, (header.row, dict(header.headings)), body, side, caption)


def _is_remark(filled: Filled) -> bool:
    return len(filled) == 1 and bool(re.match(r"# |#$", text_of(*filled.values())))


def _rows(grid: Grid, header: Header, body: list[tuple[int, Filled]], report: Report) -> Iterator[Row]:
    header.report_on(grid, report)
    headings = dict(header.headings)
    if body and _is_units(body[0][1], header):
        headings |= {index: f"{headings.get(index, '')} ({text_of(unit)})" for index, unit in body[0][1].items()}
        body = body[1:]
    if header.kind in (Kind.TASKS, Kind.TRAVEL):
        body = _without_footer(grid, body, report)
    for index, filled in body:
        place = f"{grid.name}, row {index + 1}" if grid.name else f"row {index + 1}"
        cells = {
            column: Cell(filled.get(at, ""), grid.place(index, at), headings[at])
            for column, at in header.columns.items()
        }
        row = Row(cells, place, report)
        if _is_remark(filled):
            continue
        if not grid.name and max(filled) >= len(grid.rows[header.row]):
            report.fault(place, "it has more cells than the header; put text that holds the separator in double quotes")
        elif _is_total(row, filled):
            report.note(f"The totals in {place} are ignored.")
        elif any(map(row.has, cells)):
            yield row
        else:
            report.note(f"{place[0].upper()}{place[1:]} is ignored: it has nothing in a known column.")


def _is_units(filled: Filled, header: Header) -> bool:
    named = any(header.columns.get(column) in filled for column in ("id", "name"))
    words = [plain(value) for value in filled.values()]
    return all(map(_UNIT.fullmatch, words)) and (not named or len(words) > 1)


def _is_total(row: Row, filled: Filled) -> bool:
    """A task may be called "Total" too, but then it has a start or a team, or another name."""
    words = [plain(value) for value in filled.values() if isinstance(value, str) and re.search(r"[^\W\d]{3}", value)]
    return len(words) == 1 and bool(_TOTAL.fullmatch(words[0])) and not row.has("start")


def _without_footer(grid: Grid, body: list[tuple[int, Filled]], report: Report) -> list[tuple[int, Filled]]:
    """Lone texts at the end, set off by an empty row, are a footer. Any other lone text is a task that lacks cells."""
    end = len(body)
    for number in range(len(body) - 1, 0, -1):
        if len(body[number][1]) > 1:
            break
        if body[number][0] > body[number - 1][0] + 1:
            end = number
    for index, filled in body[end:]:
        ((column, value),) = filled.items()
        if not text_of(value).startswith("#"):
            report.note(f"{grid.place(index, column)} is taken for a footer and ignored: {quoted(text_of(value))}.")
    return body[:end]


def _nearest_header(grids: list[Grid]) -> str:
    best, hint = 0, ""
    for grid in grids:
        for index, row in enumerate(grid.rows[:50]):
            texts = [text_of(value) for value in _filled(row).values()]
            if (known := sum(bool(column_of(Kind.TASKS, text)) for text in texts)) > best:
                sheet = f" of {quoted(grid.name)}" if grid.name else ""
                best, hint = known, f"; row {index + 1}{sheet} has {', '.join(map(quoted, texts[:12]))}"
    return hint
