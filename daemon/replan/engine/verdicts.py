"""Brings receipts to whoever submitted the event, through the state topic, so from any instance to any other."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from secrets import token_hex

from replan.engine.table import Table
from replan.intake.journalling import TICKET
from replan.streams.stream import Record
from replan_schemas.outputs import Receipt


def verdict_records(table: Table, ticket: bytes, receipts: Sequence[bytes]) -> list[Record]:
    """One for each receipt, and an empty one where there is none, as for an alert that no site listens to."""
    return [
        table.record("verdict", receipt, [(TICKET, b"%b %d %d" % (ticket, number, len(receipts)))])
        for number, receipt in enumerate(receipts or [b""])
    ]


@dataclass(slots=True)
class Ticket:
    name: bytes
    lane: int
    receipts: asyncio.Future[list[Receipt]]
    heard: dict[int, bytes] = field(default_factory=dict)


class Verdicts:
    def __init__(self) -> None:
        self._names = (b"%b-%d" % (instance, n) for instance in [token_hex(8).encode()] for n in count())
        self._open: dict[bytes, Ticket] = {}

    def __len__(self) -> int:
        return len(self._open)

    def issue(self, lane: int) -> Ticket:
        ticket = Ticket(next(self._names), lane, asyncio.get_running_loop().create_future())
        self._open[ticket.name] = ticket
        return ticket

    def close(self, ticket: Ticket) -> None:
        self._open.pop(ticket.name, None)

    def hear(self, record: Record) -> None:
        name, number, total = (record.header(TICKET) or b"").rsplit(b" ", 2)
        if ticket := self._open.get(name):
            if record.value:
                ticket.heard[int(number)] = record.value
            if len(ticket.heard) == int(total):
                self.close(ticket)
                ticket.receipts.set_result([Receipt.model_validate_json(each) for each in ticket.heard.values()])
