"""The real factory files, which lie beside the project and are no part of it."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("REPLAN_RESEARCH_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=f"the research files are not in {DATA}")


def files(folder):
    """A folder's JSON files, in the order of their numbers."""
    return sorted((DATA / folder).glob("*.json"), key=lambda path: int(path.stem.rpartition("_")[2]))
