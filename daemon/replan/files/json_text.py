"""Decodes JSON and JSON Lines as editors and shells save them, and says where a broken document breaks."""

import json
import re
from typing import Any

from replan.files.faults import FileError, Report, quoted
from replan.files.text import decode_text, line_of

MAX_NESTING = 32
MAX_CONTAINERS, MAX_ITEMS, MAX_DOCUMENTS = 300_000, 3_000_000, 20_000
"""Decoded, JSON takes up to thirty times its size."""

_STRING = re.compile(r'"[^"\\\n]*+(?:\\.[^"\\\n]*+)*+"?')
_BRACKET = re.compile(r"[\[\]{}]")
_SPACE = re.compile(r"[\s\x1e\ufeff]*")
"""Between documents: files that were joined keep their byte-order marks, and RFC 7464 has a record separator."""
_LONGEST_INTEGER = 100


def decode_json(content: bytes, name: str = "", *, nesting: int = MAX_NESTING) -> Any:
    """One JSON value, in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    values = decode_json_lines(content, name, nesting=nesting)
    if len(values) > 1:
        raise FileError.of(name, "more follows the first JSON value", f"line {values[1][0]}")
    return values[0][1]


def decode_json_lines(content: bytes, name: str = "", *, nesting: int = MAX_NESTING) -> list[tuple[int, Any]]:
    """One or more JSON values that follow each other, each with the line on which it starts."""
    return parse_json(decode_text(content, Report(name)), name, nesting=nesting)


def parse_json(text: str, name: str, *, nesting: int = MAX_NESTING) -> list[tuple[int, Any]]:
    _check_limits(text, name, nesting)
    values: list[tuple[int, Any]] = []
    line, counted, position = 1, 0, _skip_space(text, 0)
    while position < len(text):
        line, counted = line + text.count("\n", counted, position), position
        try:
            value, end = _DECODER.raw_decode(text, position)
        except json.JSONDecodeError as error:
            raise FileError.of(name, _cause(error), f"line {error.lineno}, column {error.colno}") from None
        except _Refused as error:
            cause, token = error.args
            raise FileError.of(
                name, cause, f"line {line_of(text, max(text.find(token, position), position))}"
            ) from None
        values.append((line, value))
        if len(values) > MAX_DOCUMENTS:
            raise FileError.of(name, f"it has more than {MAX_DOCUMENTS:,} JSON values, one after the other")
        position = _skip_space(text, end)
    if not values:
        raise FileError.of(name, "it is empty")
    return values


def _skip_space(text: str, position: int) -> int:
    return space.end() if (space := _SPACE.match(text, position)) else position


def _check_limits(text: str, name: str, nesting: int) -> None:
    containers = text.count("[") + text.count("{")
    if containers > MAX_CONTAINERS or text.count(",") > MAX_ITEMS:
        raise FileError.of(name, f"JSON may hold {MAX_CONTAINERS:,} lists and objects and {MAX_ITEMS:,} items at most")
    if containers <= nesting:
        return
    depth = 0
    for bracket in _BRACKET.findall(_STRING.sub("", text)):
        depth += 1 if bracket in "[{" else -1
        if depth > nesting:
            raise FileError.of(name, f"lists and objects are nested more than {nesting} deep")
        # More closing than opening brackets is broken JSON, which must not buy depth for what follows.
        depth = max(depth, 0)


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if not after:
        return "the JSON ends too soon; the file may be cut short"
    if "trailing comma" in error.msg or (before.endswith(",") and after[0] in "]}"):
        return "JSON allows no comma after the last item"
    if after.startswith(("//", "/*", "#")):
        return "JSON allows no comments"
    if after[0] in "'\u201c\u201d\u2018\u2019":
        return 'JSON needs straight double quotes (")'
    return f"this is not valid JSON ({error.msg.removesuffix(' at').lower()}, at {quoted(after[:20])})"


class _Refused(Exception):
    """Carries the cause, and text by which to find its line."""


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise _Refused(f"one object has the key {quoted(key)} twice", json.dumps(key))
            seen.add(key)
    return fields


def _constant(token: str) -> Any:
    raise _Refused(f"{token} is not a number that JSON allows", token)


def _integer(token: str) -> int:
    if len(token) > _LONGEST_INTEGER:
        raise _Refused(f"the number {quoted(token)} is too large", token)
    return int(token)


_DECODER = json.JSONDecoder(object_pairs_hook=_object, parse_constant=_constant, parse_int=_integer)
