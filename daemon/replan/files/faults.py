"""What is wrong with a file, gathered so that its author can mend everything in one go."""

from collections.abc import Iterable
from typing import NamedTuple

from replan.errors import InputError

MAX_FAULTS = 200
"""Past this, the file has one mistake many times over, and reading on would only take time."""

_QUOTED_LENGTH, _MOST_HINTS = 60, 700


class Fault(NamedTuple):
    place: str
    """A cell ("Tasks!C4"), a line or a path in a document. Empty for the file as a whole."""
    cause: str

    def __str__(self) -> str:
        return printable(f"{self.place}: {self.cause}" if self.place else self.cause)


class FileError(InputError):
    """One or more faults of a file. It can be pickled, since files are read in child processes."""

    def __init__(self, name: str, faults: Iterable[Fault]) -> None:
        self.name, self.faults = name, tuple(faults)
        super().__init__(self.name, self.faults)

    @classmethod
    def of(cls, name: str, cause: str, place: str = "") -> "FileError":
        return cls(name, [Fault(place, cause)])

    def __str__(self) -> str:
        prefix = f"{printable(self.name)}: " if self.name else ""
        if len(self.faults) == 1:
            return f"{prefix}{self.faults[0]}"
        return "\n  ".join([f"{prefix}{len(self.faults)} errors", *map(str, self.faults)])


class Report:
    """Gathers a file's faults, and notes on what was assumed or passed over."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.faults: list[Fault] = []
        self.notes: list[str] = []

    def fault(self, place: str, cause: str) -> None:
        if Fault(place, cause) not in self.faults:
            self.faults.append(Fault(place, cause))
        if len(self.faults) >= MAX_FAULTS:
            raise FileError(self.name, [*self.faults, Fault("", "reading stopped here; there may be more")])

    def note(self, text: str) -> None:
        if len(self.notes) < MAX_FAULTS and text not in self.notes:
            self.notes.append(text)

    def refuse_if_faulty(self) -> None:
        if self.faults:
            raise FileError(self.name, self.faults)


def printable(text: str) -> str:
    """`text` with control characters spelt out, so that it cannot steer a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = value if isinstance(value, str) else repr(value)
    text = text if len(text) <= _QUOTED_LENGTH else f"{text[:_QUOTED_LENGTH]}..."
    return f"'{printable(text)}'" if isinstance(value, str) else printable(text)


def nearest(word: str, known: Iterable[str]) -> str:
    """A hint to end a message with, where `word` looks like a misspelling."""
    from difflib import get_close_matches

    by_fold = {name.casefold(): name for name in known}
    # Comparing a word with thousands of names, for each of many faults, would take most of a minute.
    close = get_close_matches(word.casefold()[:40], by_fold, n=1, cutoff=0.75) if len(by_fold) <= _MOST_HINTS else []
    return f"; did you mean {quoted(by_fold[close[0]])}?" if close else ""


def describe_cycle(tasks: list[str]) -> str:
    return " before ".join(map(quoted, tasks[:10])) + (f" and {len(tasks) - 10} more" if len(tasks) > 10 else "")
