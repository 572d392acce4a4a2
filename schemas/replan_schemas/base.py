"""What all messages share: the limits, the field types, and the fields that every event has."""

import math
import re
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone
from functools import lru_cache
from typing import Annotated, Any, Protocol

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

MAX_TASKS = 5000
MAX_TEAMS = 500
MAX_VEHICLES = 500
MAX_LOCATIONS = 1000
MAX_HORIZON_DAYS = 31
MAX_PRIORITY = 4
MAX_ID = 128
MAX_TEXT = 200
MAX_DELAY = 480
MAX_MINUTES = MAX_HORIZON_DAYS * 24 * 60

ALL = "*"
"""In place of a list of ids: every team, or the whole site."""

_RFC_3339 = re.compile(r"\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d:\d\d(\.\d+)?([Zz]|[+-]\d\d:[0-5]\d)", re.ASCII)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_NO_TIME = "a time needs a date, seconds and an offset (RFC 3339), such as 2026-03-02T08:00:00+01:00"
_SITE = re.compile(r"\w[\w.-]*")


def _time(value: object) -> datetime:
    if isinstance(value, str):
        return _recalled_time(value) if len(value) <= 40 else _read_time(value)
    if isinstance(value, datetime) and (offset := value.utcoffset()) is not None:
        # Two times of one named zone compare by their wall clocks, which is wrong when the clocks change.
        return _in_range(value.replace(tzinfo=timezone(offset)))
    raise ValueError(_NO_TIME)


def _read_time(text: str) -> datetime:
    if not _RFC_3339.fullmatch(text):
        raise ValueError(_NO_TIME)
    if text[11:19] == "24:00:00" and text[19] != ".":
        time = datetime.fromisoformat(f"{text[:11]}00{text[13:]}".upper())
        return _in_range(time + timedelta(days=time.year < 9999))
    return _in_range(datetime.fromisoformat(text.upper()))


_recalled_time = lru_cache(maxsize=1024)(_read_time)
"""All entries of a batch were received at one time, and a plan's tasks share theirs."""


def _in_range(time: datetime) -> datetime:
    if not 1969 <= time.year <= 2099:
        raise ValueError("a time must lie between the years 1969 and 2099")
    return time


def no_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("a number of minutes is needed")
    return value


def whole_minutes(value: object) -> object:
    """Rounds up, except what is negative, which must not pass for zero."""
    if not isinstance(value, float) or not math.isfinite(value):
        return no_truth_value(value)
    return math.ceil(value) if value > 0 else math.floor(value)


def absent(value: object) -> bool:
    """The `exclude_if` of a field that an event has gained. Sites know repeats by stored digests of events' JSON,
    which must stay the same for an event that does not use the field."""
    return value is None or value == ()


def _spread(value: object) -> object:
    if isinstance(value, bool) or (isinstance(value, int | float) and not 0 <= value <= 1):
        raise ValueError("a spread is a share from 0 to 1, such as 0.2 for durations that vary by 20%")
    return value


@lru_cache(maxsize=4096)
def _identifier(value: str) -> str:
    if value == ALL or _CONTROL.search(value):
        raise ValueError(f"an id cannot be {ALL!r} or hold a control character")
    return value


@lru_cache(maxsize=1024)
def _site(value: str) -> str:
    if not _SITE.fullmatch(value):
        raise ValueError("a site's id is made of letters, digits, '_', '.' and '-', and starts with a letter or digit")
    return value


def _one_line(value: str) -> str:
    return _CONTROL.sub(" ", value)


def _blank(value: object) -> object:
    return "" if value is None else value


def listed(value: object) -> object:
    return () if value is None else (value,) if isinstance(value, str | int) else value


def _distinct(ids: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(ids))


Time = Annotated[datetime, BeforeValidator(_time)]
Duration = Annotated[int, Field(ge=1, le=MAX_MINUTES), BeforeValidator(whole_minutes)]
Minutes = Annotated[int, Field(ge=0, le=MAX_MINUTES), BeforeValidator(whole_minutes)]
Allowance = Annotated[int, Field(ge=0, le=MAX_MINUTES), BeforeValidator(no_truth_value)]
"""Minutes that are granted, which must be whole."""
Lag = Annotated[int, Field(ge=-MAX_MINUTES, le=MAX_MINUTES), BeforeValidator(no_truth_value)]
Spread = Annotated[float, Field(ge=0, le=1), BeforeValidator(_spread)]
MeanDelay = Annotated[float, Field(ge=0, le=MAX_DELAY), BeforeValidator(no_truth_value)]
Priority = Annotated[int, Field(ge=0, le=MAX_PRIORITY)]
Id = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=MAX_ID), AfterValidator(_identifier)
]
SiteId = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=64), AfterValidator(_site)]
Text = Annotated[
    str,
    StringConstraints(strip_whitespace=True, max_length=MAX_TEXT),
    AfterValidator(_one_line),
    BeforeValidator(_blank),
]
IdBag = Annotated[
    tuple[Id, ...], Field(max_length=MAX_TEAMS), BeforeValidator(listed, json_schema_input_type=list[Id] | Id)
]
"""A list of ids, in which one may come twice. A single id may be written without the brackets."""
Ids = Annotated[IdBag, AfterValidator(_distinct)]


class Message(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        coerce_numbers_to_str=True,
        allow_inf_nan=False,
        defer_build=True,
    )


class Event(Message):
    """Subclasses narrow `type` to one value."""

    type: str
    site: SiteId
    id: Annotated[str, StringConstraints(min_length=1, max_length=256), AfterValidator(_one_line)] | None = Field(
        None, description="Two events with the same `source` and `id` are one, and the second changes nothing."
    )
    source: Annotated[str, StringConstraints(max_length=512)] = ""
    time: Time | None = Field(
        None, description="When this was said; by default, when it arrives. The later of two updates wins."
    )

    def model_post_init(self, context: Any, /) -> None:
        self.__pydantic_fields_set__.add("type")

    def to_json(self) -> str:
        """Only the fields that were given, since a field that is left out of an update keeps its value."""
        return self.model_dump_json(exclude_unset=True)


class Teamed(Protocol):
    """A message that gives a task to teams."""

    @property
    def team(self) -> str | None: ...

    @property
    def with_teams(self) -> Sequence[str] | None: ...


def teams_named(message: Teamed) -> tuple[str, ...]:
    """The lead first."""
    return () if message.team is None else (message.team, *(message.with_teams or ()))


def team_fields(teams: Sequence[str]) -> dict[str, Any]:
    """The fields of a message that gives a task to these teams, of which the first leads."""
    return {"team": teams[0], "with_teams": teams[1:]} if len(teams) > 1 else {"team": teams[0] if teams else None}
