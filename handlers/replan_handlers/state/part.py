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
        return adapter(kind).dump_json(self, exclude_defaults=True)

    def __getstate__(self) -> dict[str, Any]:
        return _values(self)


def _values(part: Part) -> dict[str, Any]:
    """Its fields, without what is cached."""
    held, names = part.__dict__, part.__dataclass_fields__
    return held.copy() if len(held) == len(names) else {name: held[name] for name in names}


if TYPE_CHECKING:
    from dataclasses import replace
else:

    def replace(old, /, **changes):
        """`dataclasses.replace`, which would be a third of an event's cost, without its call of `__init__`."""
        if not isinstance(old, Part):
            return dataclasses.replace(old, **changes)
        new, values = object.__new__(type(old)), _values(old)
        values.update(changes)
        object.__setattr__(new, "__dict__", values)
        return new


__all__ = ["Part", "adapter", "replace"]
