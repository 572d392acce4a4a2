import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_board_has_every_control_that_the_manual_names():
    source = "".join(path.read_text() for path in (ROOT / "daemon/replan/board").rglob("*.js"))
    manual = " ".join((ROOT / "docs/board.md").read_text().split())
    names = re.findall(r"\*\*(\w.*?)\*\*", manual.replace("**↕**", ""))
    assert len(names) > 20
    assert [name for name in names if name not in source] == []
