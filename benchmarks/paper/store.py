"""The results so far, one line of JSON each, so that an interrupted run goes on where it stopped."""

import json
from pathlib import Path
from typing import Any

VERSION = 1
Row = dict[str, Any]


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.rows: dict[str, Row] = {}
        path.parent.mkdir(parents=True, exist_ok=True)
        content = path.read_bytes() if path.exists() else b""
        whole = content[: content.rfind(b"\n") + 1]
        for number, line in enumerate(whole.splitlines(), 1):
            try:
                entry = json.loads(line)
                if entry["version"] > VERSION:
                    raise SystemExit(f"{path} was written by a newer version: choose another --out")
                self.rows[entry["key"]] = entry["row"]
            except (ValueError, KeyError, TypeError):
                raise SystemExit(f"{path}, line {number}: this is no result; delete the line") from None
        if whole != content:
            # A kill has cut the last line short.
            with path.open("r+b") as file:
                file.truncate(len(whole))

    def add(self, key: str, row: Row) -> None:
        self.rows[key] = row
        with self.path.open("a") as file:
            file.write(json.dumps({"version": VERSION, "key": key, "row": row}) + "\n")
