"""Events that take teams, vehicles or locations out, and those that bring them back."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, AliasChoices, BeforeValidator, Field, StringConstraints, model_validator

from replan_schemas.base import ALL, MAX_ID, MAX_TEAMS, Event, Id, Text, Time, listed

_Subject = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=MAX_ID)]
Subjects = Annotated[
    tuple[_Subject, ...],
    Field(max_length=MAX_TEAMS),
    BeforeValidator(listed, json_schema_input_type=list[_Subject] | _Subject),
    AfterValidator(lambda ids: (ALL,) if ALL in ids else tuple(sorted(set(ids)))),
]
_TEAMS = AliasChoices("teams", "team")
_VEHICLES = AliasChoices("vehicles", "vehicle")
_LOCATIONS = AliasChoices("locations", "location")


class _Naming(Event):
    @property
    def subjects(self) -> tuple[str, ...]:
        """The teams, vehicles or locations that the event names."""
        fields = self.__dict__
        ids: tuple[str, ...] = fields.get("teams") or fields.get("vehicles") or fields.get("locations") or ()
        return ids


class Disrupted(_Naming):
    disruption: Id | None = Field(None, description="An id by which later events update or lift this one.")
    start: Time | None = Field(None, description="By default, the event's `time`; in an update, the start as it was.")
    end: Time | None = Field(None, description="By default, until further notice.")
    reason: Text = ""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if not self.subjects:
            raise ValueError(f"the list of what is affected is empty; {ALL!r} means all")
        if self.start and self.end and self.end <= self.start:
            raise ValueError("`end` must come after `start`")
        return self


class Lifted(_Naming):
    disruption: Id | None = Field(None, description="By default, all that have begun and concern what is named.")
    at: Time | None = Field(None, description="By default, the event's `time`.")

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if self.disruption is None and not self.subjects:
            raise ValueError(f"name the `disruption`, or what is back; {ALL!r} means all")
        return self


class TeamAway(Disrupted):
    """Teams are away: sickness, a meeting, or with "*" a fire drill."""

    type: Literal["team.away"] = "team.away"
    teams: Subjects = Field(validation_alias=_TEAMS)


class TeamBack(Lifted):
    """Teams are back."""

    type: Literal["team.back"] = "team.back"
    teams: Subjects = Field((), validation_alias=_TEAMS)


class VehicleBreakdown(Disrupted):
    """Vehicles are out of service."""

    type: Literal["vehicle.breakdown"] = "vehicle.breakdown"
    vehicles: Subjects = Field(validation_alias=_VEHICLES)


class VehicleBack(Lifted):
    """Vehicles are back in service."""

    type: Literal["vehicle.back"] = "vehicle.back"
    vehicles: Subjects = Field((), validation_alias=_VEHICLES)


class Closure(Disrupted):
    """Locations are closed, or with "*" the whole site."""

    type: Literal["weather.closure"] = "weather.closure"
    locations: Subjects = Field(validation_alias=_LOCATIONS)


class AllClear(Lifted):
    """Locations are open again."""

    type: Literal["weather.all_clear"] = "weather.all_clear"
    locations: Subjects = Field((), validation_alias=_LOCATIONS)
