"""The times that teams need to get from one location to another."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from replan_schemas.base import MAX_LOCATIONS, MAX_MINUTES, Event, Id, Message, Minutes, whole_minutes

MAX_PAIRS = 1000


def _whole_row(row: object) -> object:
    """A matrix has up to a million entries, so only a row that needs it is gone through in Python."""
    if not isinstance(row, list | tuple) or len(row) > MAX_LOCATIONS or set(map(type, row)) <= {int}:
        return row
    return [whole_minutes(entry) for entry in row]


_Row = Annotated[
    tuple[Annotated[int, Field(ge=0, le=MAX_MINUTES)], ...],
    Field(max_length=MAX_LOCATIONS, fail_fast=True),
    BeforeValidator(_whole_row),
]


class Travel(Message):
    """Either `locations` with `minutes`, or a `speed`."""

    locations: tuple[Id, ...] = Field((), max_length=MAX_LOCATIONS)
    minutes: tuple[_Row, ...] = Field(
        (),
        max_length=MAX_LOCATIONS,
        description="A row for each location: the minutes from it to each location. A fraction is rounded up.",
    )
    speed: float | None = Field(
        None, ge=0.01, le=10_000, description="Kilometres an hour, in a straight line between locations' coordinates."
    )

    @field_validator("locations")
    @classmethod
    def _are_distinct(cls, locations: tuple[str, ...]) -> tuple[str, ...]:
        first: dict[str, int] = {}
        for index, name in enumerate(locations):
            if first.setdefault(name, index) != index:
                raise ValueError(f"{name!r} is listed twice, as entries {first[name]} and {index}")
        return locations

    @field_validator("minutes")
    @classmethod
    def _is_square(cls, minutes: tuple[tuple[int, ...], ...], info: ValidationInfo) -> tuple[tuple[int, ...], ...]:
        names = info.data.get("locations")
        if names is None:
            return minutes
        if len(minutes) != len(names):
            raise ValueError(f"it needs a row for each of the {len(names)} `locations`, and has {len(minutes)}")
        for index, (name, row) in enumerate(zip(names, minutes, strict=True)):
            if len(row) != len(names):
                raise ValueError(f"row {index} (from {name!r}) needs {len(names)} entries, and has {len(row)}")
            if row[index]:
                raise ValueError(f"entry [{index}][{index}], from {name!r} to itself, must be 0 and is {row[index]}")
        return minutes

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if bool(self.locations) != bool(self.minutes) or bool(self.minutes) == (self.speed is not None):
            raise ValueError("give either `locations` with `minutes`, or a `speed`")
        return self


class Pair(Message):
    """The way from one location to another. The way back is a pair of its own."""

    model_config = Message.model_config | {"serialize_by_alias": True, "validate_by_name": True}

    source: Id = Field(alias="from")
    target: Id = Field(alias="to")
    minutes: Minutes

    @model_validator(mode="after")
    def _leads_elsewhere(self) -> Self:
        if self.source == self.target and self.minutes:
            raise ValueError(f"the time from {self.source!r} to itself must be 0")
        return self


class TravelChanged(Event):
    """New travel times. Those that it does not give stay as they are."""

    type: Literal["travel.changed"] = "travel.changed"
    travel: Travel | None = Field(None, description="As in a plan, for all locations or for some.")
    pairs: tuple[Pair, ...] = Field((), max_length=MAX_PAIRS)

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if (self.travel is None) != bool(self.pairs):
            raise ValueError("give either `travel`, as in a plan, or `pairs`")
        return self
