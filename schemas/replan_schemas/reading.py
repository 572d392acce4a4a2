"""Goes through an event's JSON before it is validated. No field at any depth is passed over in silence: it is
understood, or named in a warning, or refused where the event would mean something else without it."""

import re
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from functools import cache
from typing import Any, NamedTuple, get_args

from pydantic import AliasChoices, BaseModel

from replan_schemas.base import MAX_TASKS
from replan_schemas.decisions import Edit, Pin
from replan_schemas.disruptions import Disrupted, Lifted
from replan_schemas.outputs import Fault
from replan_schemas.plans import Plan, Team, Vehicle
from replan_schemas.roster import TeamAdded, TeamChanged, VehicleAdded
from replan_schemas.spellings import Data, Notes, reshapers, synonyms
from replan_schemas.tasks import TaskFinished, TaskStarted

MAX_NAMED = 50

_TIMED: tuple[tuple[tuple[type, ...], tuple[str, ...]], ...] = (
    ((Disrupted,), ("start", "end")),
    ((Lifted, TaskStarted, TaskFinished), ("at",)),
    ((Edit, Pin), ("start",)),
    ((Team, TeamChanged, TeamAdded), ("hours",)),
    ((Vehicle, VehicleAdded), ("shift",)),
)
"""Fields that default to now or to always, so that a time under another name would be lost."""
_LOOKS_LIKE_A_TIME = re.compile(r"\d{4}-\d\d-\d\d|\d\d?:\d\d")
_BOOKKEEPING = re.compile(r"creat|updat|modif|report|sent|receiv|record|stamp|logg|ingest|publish|plan|schedul|^ts$")
_LENGTH = re.compile(r"duration|^(for|length|minutes|hours|days)$|repeat|recurr|rrule")
_NEVER = {"dry_run": "POST /sites/SITE/what-if tries an event", "steps": "`to` names the revision to return to"}
_ADVICE = {"pinned": "decision.pin pins a task", "start": "decision.edit moves a task"}


class _Shape(NamedTuple):
    fields: dict[str, str]
    """The field for each key that validation takes."""
    nested: dict[str, type[BaseModel]]
    synonyms: dict[str, str]
    reshapers: list[Callable[[Data], Notes]]
    timed: tuple[str, ...]
    plain: frozenset[str]
    """The keys that are their fields' own names, and hold no object."""


class Reading:
    def __init__(self, model: type[BaseModel], data: Data) -> None:
        self.faults: list[Fault] = []
        self._strict = model is not Plan
        self._notes: dict[tuple[type, str], list[Any]] = {}
        """For each kind of object and key: its first place, what is said of it, and how often it came."""
        self._unnamed = 0
        self.data = self._read(model, data, "")

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self._notes:
            return ()
        told = [f"{at}: {said}" + f"; so too in {n - 1} more" * (n > 1) for at, said, n in self._notes.values()]
        return (*told, *[f"{self._unnamed} more unknown fields are ignored"] * (self._unnamed > 0))

    def _read(self, model: type[BaseModel], given: Data, place: str) -> Data:
        shape, data = _shape(model), dict(given)
        for key in () if data.keys() <= shape.fields.keys() else given:
            if key not in shape.fields and (field := _field_for(shape, key)) and data.get(field) is None:
                data[field] = data.pop(key)
                self._note(model, place, key, f"read as `{field}`")
        for reshape in shape.reshapers:
            for key, said in reshape(data):
                self._note(model, place, key, said)
        for key, value in () if data.keys() <= shape.plain else data.items():
            field = shape.fields.get(key)
            if field is None or (field != key and field in data):
                self._unknown(model, data, place, key)
            elif (inner := shape.nested.get(key)) and isinstance(value, dict):
                data[key] = self._read(inner, value, f"{place}{key}.")
            elif inner and isinstance(value, list) and len(value) <= MAX_TASKS:
                data[key] = [
                    self._read(inner, item, f"{place}{key}[{index}].") if isinstance(item, dict) else item
                    for index, item in enumerate(value)
                ]
        return data

    def _unknown(self, model: type[BaseModel], data: Data, place: str, key: str) -> None:
        if cause := self._strict and len(self.faults) < MAX_NAMED and _needed(model, data, key):
            self.faults.append(Fault(place=place + _shown(key), cause=cause))
        elif (model, key) in self._notes or len(self._notes) >= MAX_NAMED:
            self._note(model, place, key, "")
        else:
            absent = [name for name in model.model_fields if name not in data]
            close = get_close_matches(_snake(key), absent, n=1, cutoff=0.65)
            advice = _ADVICE.get(key) if "duration" in model.model_fields else None
            hint = f" ({advice})" if advice else f" (did you mean {close[0]!r}?)" if close else ""
            self._note(model, place, key, f"unknown field, ignored{hint}")

    def _note(self, model: type, place: str, key: str, said: str) -> None:
        """A plan may repeat one unknown field thousands of times, or have thousands of them."""
        if (model, key) in self._notes:
            self._notes[model, key][2] += 1
        elif len(self._notes) < MAX_NAMED:
            self._notes[model, key] = [place + _shown(key), said, 1]
        else:
            self._unnamed += 1


def _needed(model: type[BaseModel], data: Data, key: str) -> str:
    """Why the event cannot do without an unknown field, if it cannot."""
    word, value = _snake(key), data[key]
    if word in _NEVER and value:
        return f"there is no such field, and the event would mean something else without it; {_NEVER[word]}"
    absent = [name for name in _shape(model).timed if data.get(name) is None]
    if not absent or not value or _BOOKKEEPING.search(word):
        return ""
    if issubclass(model, TaskStarted | TaskFinished) and word in ("start", "end", "started_at", "due", "until"):
        return ""
    is_length = issubclass(model, Disrupted) and "end" in absent and _LENGTH.search(word)
    inside = value.values() if isinstance(value, dict) else [value]
    times = any(isinstance(found, str) and _LOOKS_LIKE_A_TIME.match(found) for found in inside)
    if is_length or (times and word not in ("meta", "metadata", "note", "notes", "comment", "description")):
        advice = " and ".join(f"`{name}`" for name in absent)
        return f"there is no such field, and the event would mean something else without it; give {advice}"
    return ""


def _field_for(shape: _Shape, key: str) -> str | None:
    word = _snake(key)
    return shape.fields.get(word) or shape.synonyms.get(word)


def _snake(key: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[ -]", "_", str(key)[:60].strip()).lower()


def _shown(key: str) -> str:
    short = str(key)[:60]
    return short if short.isprintable() and short else ascii(short)


@cache
def _shape(model: type[BaseModel]) -> _Shape:
    fields: dict[str, str] = {}
    nested: dict[str, type[BaseModel]] = {}
    for name, field in model.model_fields.items():
        alias = field.validation_alias
        keys = alias.choices if isinstance(alias, AliasChoices) else [alias or name]
        fields |= dict.fromkeys((name, *map(str, keys)), name)
        nested |= dict.fromkeys([name], inner) if (inner := next(_models_in(field.annotation), None)) else {}
    timed = next((names for models, names in _TIMED if issubclass(model, models)), ())
    plain = frozenset(model.model_fields.keys() - nested.keys())
    return _Shape(fields, nested, synonyms(model), reshapers(model), timed, plain)


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _models_in(inner)
