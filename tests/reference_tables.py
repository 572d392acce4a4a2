"""Keeps a page's table, between `<!-- reference -->` and `<!-- end -->`, equal to what the code declares."""

import os
import re
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def assert_current(name, header, rows):
    table = "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))
    page = DOCS / name
    current, found = re.subn(r"(?s)(?<=<!-- reference -->\n).*(?=<!-- end -->)", lambda _: table, page.read_text())
    assert found == 1
    if os.environ.get("UPDATE_DOCS"):
        page.write_text(current)
    assert page.read_text() == current, "run this test with UPDATE_DOCS=1"
