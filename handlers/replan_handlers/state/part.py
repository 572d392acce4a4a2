"""The base of the state's larger parts, which successive states share."""

import dataclasses
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import TypeAdapter


@cache
def adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


class Part:
    """A frozen dataclass that is serialised once, however many states hold it."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @cached_property
    def stored(self) -> bytes:
        kind: type = type(self)
        return adapter(kind).serializer.to_json(self, exclude_defaults=True)

    def __getstate__(self) -> dict[str, Any]:
        return _values(self, {})


def _values(part: Part, changes: dict[str, Any]) -> dict[str, Any]:
    """Its fields, without what is cached. The copy comes first, since another thread may be caching something."""
    values, names = part.__dict__ | changes, part.__dataclass_fields__
    for cached in values.keys() - names.keys() if len(values) > len(names) else ():
        del values[cached]
    return values


if TYPE_CHECKING:
    from dataclasses import replace
else:
    _new, _set = object.__new__, object.__setattr__

    def replace(old, /, **changes):
        """`dataclasses.replace`, which would be a third of an event's cost, without its call of `__init__`."""
        if not isinstance(old, Part):
            return dataclasses.replace(old, **changes)
        new = _new(type(old))
        _set(new, "__dict__", _values(old, changes))
        return new


__all__ = ["Part", "adapter", "replace"]
