"""A shift's plan: its order book, teams, vehicles and locations, with or without a schedule."""

from typing import Literal, Self

from pydantic import Field, model_validator

from replan_schemas.base import (
    MAX_LOCATIONS,
    MAX_TASKS,
    MAX_TEAMS,
    MAX_VEHICLES,
    Duration,
    Event,
    Id,
    IdBag,
    Ids,
    Message,
    Priority,
    Text,
    Time,
)
from replan_schemas.settings import SiteSettings


class Period(Message):
    start: Time
    end: Time

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.end <= self.start:
            raise ValueError("`end` must come after `start`")
        return self


class Team(Message):
    id: Id
    name: Text = Field("", description="By default, the id.")
    skills: Ids = ()
    hours: tuple[Period, ...] | None = Field(None, max_length=500, description="By default, the whole shift.")
    vehicle: Id | None = Field(None, description="The team's own vehicle, without which it cannot work.")
    reserve: bool | None = Field(
        None, description="A repair must call the team in. By default, true where the schedule gives it no task."
    )


class Vehicle(Message):
    id: Id
    name: Text = ""
    kind: Id = "vehicle"


class Location(Message):
    id: Id
    name: Text = ""


class Task(Message):
    id: Id
    name: Text = ""
    duration: Duration = Field(description="Minutes; a fraction is rounded up.")
    start: Time | None = Field(None, description="With `team`, its place in the schedule. Alone, a wish.")
    team: Id | None = None
    earliest: Time | None = Field(None, description="The earliest start; by default, the start of the shift.")
    due: Time | None = Field(None, description="The latest end; by default, the end of the shift.")
    teams: Ids | None = Field(None, description="The teams that may do it; by default, all that have its `skills`.")
    skills: Ids = ()
    locations: Ids = ()
    vehicles: Ids = Field((), description="Named vehicles that it needs.")
    vehicle_kinds: IdBag = Field((), description="One entry for each further vehicle that it needs of a kind.")
    priority: Priority = Field(0, description="A higher priority is saved first.")
    after: Ids = Field((), description="Tasks that end before it starts, if they are done.")
    needs: Ids = Field((), description="Like `after`, and it is dropped with them.")
    groups: Ids = Field((), description="Labels. A shift's tasks that share a label are done by one team.")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.team is not None and self.start is None:
            raise ValueError("a task with a `team` needs a `start`; `teams` lists those that may do it")
        if self.earliest and self.due and self.due < self.earliest:
            raise ValueError("`due` comes before `earliest`")
        return self


class Plan(Event):
    """A shift. Where no task has a `team`, it is planned and proposed. A newer plan for a shift replaces the older."""

    type: Literal["plan"] = "plan"
    shift: Id | None = Field(None, description="The shift's id; by default, its local start.")
    start: Time | None = Field(None, description="By default, the first of the teams' hours or of the tasks' times.")
    end: Time | None = Field(None, description="By default, the last of them.")
    settings: SiteSettings | None = None
    teams: tuple[Team, ...] = Field(min_length=1, max_length=MAX_TEAMS)
    vehicles: tuple[Vehicle, ...] = Field((), max_length=MAX_VEHICLES)
    locations: tuple[Location, ...] = Field((), max_length=MAX_LOCATIONS)
    tasks: tuple[Task, ...] = Field(max_length=MAX_TASKS)
