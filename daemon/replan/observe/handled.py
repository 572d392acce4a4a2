"""What metrics and logs need of a batch, kept until it is committed. Entries and states are let go at once."""

from collections import Counter
from dataclasses import dataclass, field

from replan_handlers.handle import Outcome
from replan_schemas.outputs import Output, Status


@dataclass(slots=True)
class Handled:
    receipts: Counter[tuple[str, Status]] = field(default_factory=Counter)
    """By the event's type and what became of it."""
    outputs: list[Output] = field(default_factory=list)
    dead_letters: int = 0

    def add(self, outcome: Outcome) -> None:
        for receipt in (outcome.receipt, *outcome.released):
            self.receipts[receipt.type, receipt.status] += 1
        self.outputs += outcome.outputs
        self.dead_letters += len(outcome.refused)
