"""Looks through a workbook before the library reads it, for what would exhaust memory and for cells with errors."""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from replan.files.faults import FileError
from replan.files.sheets.grid import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, UNCOMPUTED

MAX_UNPACKED = 32 << 20
MAX_PARTS = 2000
MAX_TAGS = 2_000_000

_NEEDED = re.compile(r"_rels/\.rels|xl/(_rels/|worksheets/|chartsheets/)?[^/]+\.(xml|rels)", re.IGNORECASE)
_REFERENCE = re.compile(r"([A-Za-z]{1,3})(\d{1,7})")


@dataclass(frozen=True, slots=True)
class Survey:
    workbook: bytes
    """Only the parts that were looked at, so that the library cannot unpack more than was measured."""
    errors: dict[str, dict[tuple[int, int], str]]
    """By sheet, then by row and column. The library reads such cells as empty."""


@dataclass(slots=True)
class _Part:
    """The target of the XML parser for one part of the workbook."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    sheets: dict[str, str] = field(default_factory=dict)
    targets: dict[str, str] = field(default_factory=dict)
    lengths: list[int] = field(default_factory=list)
    """Of the shared strings; a cell that uses one gets a copy."""
    uses: list[int] = field(default_factory=list)
    claimed: int = 0
    height: int = 0
    width: int = 0
    row: int = -1
    column: int = -1
    kind: str = ""
    value: str = ""
    formula: bool = False
    inside: str = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.inside = tag.rpartition("}")[2]
        match self.inside:
            case "c":
                self.column, self.kind, self.value, self.formula = self.column + 1, attributes.get("t", ""), "", False
                if "r" in attributes:
                    self.row, self.column = _indices(attributes["r"])
            case "row":
                self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
            case "f":
                self.formula = True
            case "si":
                self.lengths.append(0)
            case "sst":
                self.claimed = int(attributes.get("uniqueCount") or 0)
            case "sheet":
                link = next((value for key, value in attributes.items() if key.endswith("}id")), "")
                self.sheets[attributes.get("name", "")] = link
            case "Relationship":
                self.targets[attributes.get("Id", "")] = attributes.get("Target", "")

    def data(self, text: str) -> None:
        if self.inside == "t" and self.lengths:
            self.lengths[-1] += len(text)
        elif self.inside in ("v", "t") and len(self.value) < 100:
            self.value += text

    def end(self, tag: str) -> None:
        self.inside = ""
        if tag.rpartition("}")[2] != "c" or not (self.value or self.formula or self.kind):
            return
        self.height, self.width = max(self.height, self.row + 1), max(self.width, self.column + 1)
        if self.kind == "e" or (self.formula and not self.value and self.kind != "str"):
            self.errors[self.row, self.column] = self.value or UNCOMPUTED
        elif self.kind == "s" and self.value:
            self.uses.append(int(self.value))


def _indices(reference: str) -> tuple[int, int]:
    if not (found := _REFERENCE.fullmatch(reference)):
        raise ValueError(reference)
    column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(found[1].upper())))
    return int(found[2]) - 1, column - 1


def survey(content: bytes, name: str) -> Survey:
    """Raises FileError past a limit, and whatever the zip and XML libraries raise for a damaged file."""
    parts, copy, tags = {}, io.BytesIO(), 0
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(copy, "w") as target:
        entries = {entry.filename.replace("\\", "/").lstrip("/"): entry for entry in source.infolist()}
        needed = {path: entry for path, entry in entries.items() if _NEEDED.fullmatch(path)}
        if "xl/workbook.xml" not in needed:
            raise FileError.of(name, "this zip archive is no .xlsx workbook; save the sheet as .xlsx or CSV")
        if len(needed) > MAX_PARTS or sum(entry.file_size for entry in needed.values()) > MAX_UNPACKED:
            limits = f"{MAX_UNPACKED >> 20} MiB or {MAX_PARTS} parts"
            raise FileError.of(name, f"the workbook unpacks to more than {limits}; copy the shift to a new one")
        for path, entry in needed.items():
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile(path)
            with source.open(entry) as packed:
                xml = packed.read(entry.file_size + 1)
            if (tags := tags + xml.count(b"<")) > MAX_TAGS:
                raise FileError.of(name, "the workbook has too many cells or formats; copy the shift to a new one")
            parts[path.lower()] = _parse(xml, name)
            target.writestr(path, xml)
    _check_size(list(parts.values()), name)
    links = parts.get("xl/_rels/workbook.xml.rels", _Part()).targets
    errors = {}
    for sheet, link in parts["xl/workbook.xml"].sheets.items():
        path = posixpath.normpath(posixpath.join("/xl", links.get(link, ""))).lstrip("/")
        errors[sheet] = parts.pop(path.lower(), _Part()).errors
    return Survey(copy.getvalue(), errors)


def _parse(xml: bytes, name: str) -> _Part:
    part = _Part()
    try:
        DefusedXMLParser(target=part, forbid_dtd=True).feed(xml)
    except DefusedXmlException:
        raise FileError.of(name, "a workbook may not have a document type (DOCTYPE) or entities") from None
    return part


def _check_size(parts: list[_Part], name: str) -> None:
    sheets = [part for part in parts if part.height]
    too_far = any(part.height > MAX_ROWS or part.width > MAX_COLUMNS for part in sheets)
    if too_far or sum(part.height * part.width for part in sheets) > MAX_CELLS:
        limits = f"{MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells"
        raise FileError.of(name, f"a workbook's values may span {limits} at most; copy the shift to a new one")
    tables = [part.lengths for part in parts if part.lengths]
    uses = [use for part in parts for use in part.uses]
    text = sum(lengths[use] for lengths in tables[:1] for use in uses if 0 <= use < len(lengths))
    if text > MAX_UNPACKED or len(tables) > 1 or any(part.claimed > 10 * MAX_CELLS for part in parts):
        raise FileError.of(name, f"the workbook's cells hold more than {MAX_UNPACKED >> 20} MiB of text")
