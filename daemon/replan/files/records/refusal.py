"""Why a record was not taken."""

from collections.abc import Iterable

from replan.errors import InputError
from replan.files.faults import Fault


class Refusal(InputError):
    """None of the record's events was taken."""

    def __init__(self, errors: Iterable[Fault], too_large: bool = False) -> None:
        self.errors = tuple(errors)
        self.too_large = too_large
        super().__init__(self.errors, too_large)

    @classmethod
    def of(cls, cause: str, place: str = "", *, too_large: bool = False) -> "Refusal":
        return cls([Fault(place, cause)], too_large)

    def __str__(self) -> str:
        return "; ".join(map(str, self.errors))
