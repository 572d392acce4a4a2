"""What the daemon and a solver process say to each other, over the process's standard input and output."""

import pickle
import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

HEADER = struct.Struct("!Q")
"""The length of the pickle that follows."""


@dataclass(frozen=True, slots=True)
class Call:
    function: Callable[..., Any]
    arguments: tuple[Any, ...] = ()
    seconds: float | None = None
    """With a time limit, the function takes a Deadline after its arguments."""
    emits: bool = False
    """The function's last argument is a callback for results on the way."""


@dataclass(frozen=True, slots=True)
class Emitted:
    value: Any


@dataclass(frozen=True, slots=True)
class Returned:
    value: Any


@dataclass(frozen=True, slots=True)
class Refused:
    """The function refused its input. Exceptions with their own constructor survive no plain pickling."""

    kind: type[Exception]
    arguments: tuple[Any, ...]
    attributes: dict[str, Any]

    def error(self) -> Exception:
        error = self.kind.__new__(self.kind)
        error.args = self.arguments
        vars(error).update(self.attributes)
        return error


@dataclass(frozen=True, slots=True)
class Raised:
    summary: str
    traceback: str
    out_of_memory: bool = False


CANCEL = HEADER.pack(0)
"""An empty frame asks the latest call for its best answer so far."""


def frame(message: Call | Emitted | Returned | Refused | Raised) -> bytes:
    body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return HEADER.pack(len(body)) + body
