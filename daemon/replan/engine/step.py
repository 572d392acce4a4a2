"""One entry applied to one site, the same way in the daemon and in a replay."""

import structlog

from replan.errors import InputError
from replan.streams.stream import Record
from replan_handlers.handle import Outcome, handle
from replan_handlers.state.site import SiteState
from replan_schemas.journal import JournalEntry, NewerFormatError
from replan_schemas.outputs import Fault, Receipt, Status

log = structlog.get_logger()


class HandlerCrash(Exception):
    """A defect of ours, which must cost one event and not the site."""


def entry_of(record: Record) -> JournalEntry:
    """Raises ValueError for a record that is no entry."""
    try:
        return JournalEntry.decode(b'{"offset":%d,%b' % (record.offset, (record.value or b"")[1:]))
    except NewerFormatError as error:
        # Going on would lose an event that a later release has taken.
        raise InputError(str(error)) from None


def addressed(entry: JournalEntry, site: str) -> JournalEntry:
    """An entry for all sites, as one of them gets it."""
    return entry.model_copy(update={"event": entry.event.model_copy(update={"site": site})})


def step(state: SiteState | None, entry: JournalEntry) -> Outcome:
    try:
        return handle(state, entry)
    except Exception as error:
        raise crash(entry, error) from error


def crash(entry: JournalEntry, error: Exception) -> HandlerCrash:
    log.error("a handler crashed", site=entry.site, type=entry.event.type, offset=entry.offset, exc_info=error)
    return HandlerCrash(f"replan failed on this event, and left the site as it was ({type(error).__name__}: {error})")


def refused(state: SiteState | None, entry: JournalEntry, cause: str) -> Outcome:
    """The outcome of an entry that no handler answers for."""
    receipt = Receipt(
        site=entry.site,
        event=entry.event.id or "",
        type=entry.event.type,
        status=Status.REFUSED,
        revision=state.revision if state else 0,
        text=cause[:1000],
        faults=(Fault(place="", cause=cause[:1000]),),
    )
    return Outcome(state=state, outputs=(), receipt=receipt, refused=((entry, cause),))
