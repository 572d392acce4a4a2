"""The revisions that a site keeps: what each changed, and the schedule that it left."""

from collections.abc import Mapping
from datetime import datetime
from itertools import islice
from zoneinfo import ZoneInfo

from replan_handlers.explaining.words import listed
from replan_handlers.state.archive import Revision, Row, head_of, key_of, numbers, revision_of
from replan_handlers.state.minutes import time_of
from replan_handlers.state.site import SiteState
from replan_handlers.state.tasks import Place, teams_of
from replan_handlers.views.alternatives import change_in_words
from replan_handlers.views.slots import slot_at
from replan_schemas import revisions as messages
from replan_schemas.events import EventError
from replan_schemas.proposals import Change, Slot

_LISTED_CHANGES = 50

_Pairs = Mapping[str, tuple[Row | None, Row | None]]


def revisions(state: SiteState, limit: int = 100, before: int | None = None) -> list[messages.Revision]:
    """Newest first."""
    wanted = (number for number in numbers(state) if number and (before is None or number < before))
    return [_told(state, revision_of(state.archive, number), _LISTED_CHANGES) for number in islice(wanted, limit)]


def schedule_at(state: SiteState, number: int, against: int | None = None) -> messages.ScheduleAt:
    """Compared by default with the revision before it. Raises EventError for one that is not kept."""
    head = head_of(state)
    if against is None:
        against = number - 1 if key_of(number - 1) in state.archive else number
    if head is None:
        raise EventError.at("revision", "the site has no history yet; it begins with the next revision")
    for place, asked in (("revision", number), ("against", against)):
        if not head.oldest <= asked <= head.latest:
            raise EventError.at(place, f"the site keeps revisions {head.oldest} to {head.latest}, and not {asked}")
    rows, found = dict[str, Row | None](head.rows), {}
    for at in range(head.latest, min(number, against) - 1, -1):
        if at in (number, against):
            found[at] = {name: row for name, row in rows.items() if row}
        revision = revision_of(state.archive, at)
        rows |= {name: old for name, (old, _) in revision.rows.items()} | revision.drift
    old, new = found[against], found[number]
    return messages.ScheduleAt(
        revision=_told(state, revision_of(state.archive, number), None),
        assignments=[
            messages.NamedAssignment(task=name, name=row.name or name, **dict(slot))
            for name, row in new.items()
            if (slot := _slot(state, row))
        ],
        backlog=[name for name, row in new.items() if not row.slot and not row.new],
        unresolved=[name for name, row in new.items() if not row.slot and row.new],
        against=against,
        changes=_changes(state, _moved({name: (old.get(name), new.get(name)) for name in old | new}), None),
    )


def team_names(state: SiteState, place: Place) -> str:
    known = state.roster.teams
    return listed([known[team].name if team in known else team for team in teams_of(place)])


def _told(state: SiteState, revision: Revision, most: int | None) -> messages.Revision:
    moved = _moved(revision.rows)
    local = time_of(revision.time).astimezone(ZoneInfo(state.roster.zone))
    return messages.Revision(
        revision=revision.number,
        time=datetime.fromisoformat(local.isoformat()),
        kind=revision.kind,
        by=revision.by,
        automatic=revision.automatic,
        text=revision.text,
        cause=revision.cause,
        causes=revision.causes,
        restores=revision.restores,
        changed=len(moved),
        changes=_changes(state, moved, most),
    )


def _moved(pairs: _Pairs) -> _Pairs:
    """Sending a new task to the backlog is a change too."""
    return {
        name: (old, new)
        for name, (old, new) in pairs.items()
        if _place(old) != _place(new) or (old and new and old.new and not new.new)
    }


def _changes(state: SiteState, pairs: _Pairs, most: int | None) -> list[Change]:
    def named(row: Row | None) -> tuple[str, int] | None:
        return (team_names(state, place), place[1]) if (place := _place(row)) else None

    changes = []
    for name, (old, new) in islice(pairs.items(), most):
        kind, words = change_in_words(named(old), named(new), state.roster.label)
        words = words.replace("is dropped", "leaves the order book", new is None)
        text = f"{next((row.name for row in (new, old) if row), '') or name} {words}."
        changes.append(Change(task=name, kind=kind, before=_slot(state, old), after=_slot(state, new), text=text))
    return changes


def _place(row: Row | None) -> Place | None:
    return row.slot if row else None


def _slot(state: SiteState, row: Row | None) -> Slot | None:
    return slot_at(state.roster, row.slot, row.slot[1] + row.duration) if row and row.slot else None
