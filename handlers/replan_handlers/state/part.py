"""The base of the state's larger parts, which successive states share."""

from dataclasses import fields
from functools import cache, cached_property
from typing import Any

from pydantic import TypeAdapter


@cache
def adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


class Part:
    """A frozen dataclass that is serialised once, however many states hold it."""

    @cached_property
    def stored(self) -> bytes:
        kind: type = type(self)
        return adapter(kind).dump_json(self, exclude_defaults=True)

    def __getstate__(self) -> dict[str, Any]:
        """Leaves out what is cached."""
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]
