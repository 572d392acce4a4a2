"""A site's own settings. They travel as events, so that a replay of the journal sees the same ones."""

from enum import StrEnum
from functools import cache
from typing import Annotated, Literal
from zoneinfo import available_timezones

from pydantic import AfterValidator, Discriminator, Field, Tag

from replan_schemas.alerts import WeatherRules
from replan_schemas.base import Event, Id, Message

MeasureName = Literal["dropped", "reallocated", "shifted", "total_shift", "max_shift"]
BUILT_IN_ORDERS = ("A", "B", "C", "D")
RESERVE = "reserve"
PLAN = "plan"
"""With RESERVE, the ids of the alternatives that belong to no order."""


class Clock(StrEnum):
    WALL = "wall"
    SIMULATED = "simulated"


@cache
def _zones() -> set[str]:
    return available_timezones() - {"localtime"}


def _zone(name: str) -> str:
    if name != "UTC" and name not in _zones():
        raise ValueError(f"{name[:60]!r} is not an IANA time zone, such as Europe/Paris")
    return name


class OwnOrder(Message):
    """An order of a site's own. Dropped tasks always come first, and measures left out follow as in order A."""

    name: Id
    measures: tuple[MeasureName, ...] = Field(min_length=1, max_length=5)


def _kind_of_order(order: object) -> str:
    return "[built-in]" if isinstance(order, str) else "[own]"


_Order = Annotated[
    Annotated[Literal["A", "B", "C", "D"], Tag("[built-in]")] | Annotated[OwnOrder, Tag("[own]")],
    Discriminator(_kind_of_order),
]


def _orders(orders: tuple[str | OwnOrder, ...]) -> tuple[str | OwnOrder, ...]:
    names = [order if isinstance(order, str) else order.name for order in orders]
    for order, name in zip(orders, names, strict=True):
        if names.count(name) > 1:
            raise ValueError(f"order {name!r} is named twice")
        if isinstance(order, OwnOrder):
            if name in (*BUILT_IN_ORDERS, RESERVE, PLAN):
                raise ValueError(f"the name {name!r} is taken")
            if len(set(order.measures)) < len(order.measures) or "dropped" in order.measures[1:]:
                raise ValueError(f"order {name!r} may name each measure once, and 'dropped' only first")
    return orders


class AutoAccept(Message):
    """Accepts a final proposal without a planner, where its alternative for `order` stays within the limits."""

    order: Id = "A"
    max_dropped: int = Field(0, ge=0, description="Tasks that lose their slot, or are new and get none.")
    max_changes: int | None = Field(None, ge=0, description="Tasks that change in any way.")
    max_shift: int | None = Field(None, ge=0, description="Minutes by which one task's start may move.")
    plans: bool = Field(False, description="Also accept the plan of a shift that came with no schedule.")


class SiteSettings(Message):
    """In an event, a setting that is left out keeps its value."""

    time_zone: Annotated[str, AfterValidator(_zone)] = "UTC"
    clock: Clock = Field(Clock.WALL, description="A simulated clock is moved only by the `time` of events.")
    notice: int = Field(5, ge=0, le=1440, description="No task is moved to start within this many minutes of now.")
    decision_time: int = Field(2, ge=0, le=1440, description="Minutes for which a proposal can be accepted, at least.")
    time_box: float | None = Field(None, gt=0, le=600, description="Seconds for one solve; by default the daemon's.")
    orders: Annotated[tuple[_Order, ...], AfterValidator(_orders)] = Field(
        ("A", "B", "C", "D"), min_length=1, max_length=8
    )
    auto_accept: AutoAccept | None = None
    weather: WeatherRules = Field(default_factory=WeatherRules)


class SettingsChanged(Event):
    """Changes the settings that it names."""

    type: Literal["site.settings"] = "site.settings"
    settings: SiteSettings


class Tick(Event):
    """Moves a simulated clock to `time`. On a wall clock it only makes the site look at the time."""

    type: Literal["clock.tick"] = "clock.tick"
