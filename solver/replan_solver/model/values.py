"""Dataclasses that are made by the thousand."""

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def value(kind: type[T]) -> type[T]:
    """Frozen for the type checker alone: frozen at run time, it would take five times as long to make."""
    return dataclass(slots=True, unsafe_hash=True)(kind)
