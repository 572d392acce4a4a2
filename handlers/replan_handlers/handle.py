"""The one way in which a site changes: (state, journal entry) -> (state, outputs), the same in any process."""

from base64 import b64encode
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from hashlib import blake2b
from typing import Any, NamedTuple

from replan_handlers.checking.trial import BrokenRulesError
from replan_handlers.dispatch import actor_of
from replan_handlers.effect import Notice, NotYetKnownError
from replan_handlers.state.minutes import MINUTE, SECOND, minute_down, stamp_of, time_of
from replan_handlers.state.part import replace
from replan_handlers.state.site import SiteState, Waiting
from replan_handlers.turn import Turn
from replan_handlers.updates.namesakes import is_known
from replan_handlers.updates.shifts import leaves_at
from replan_schemas.base import Event
from replan_schemas.decisions import Decision
from replan_schemas.events import EventError, SiteEvent, suggestion
from replan_schemas.journal import JournalEntry
from replan_schemas.outputs import Decided, Fault, Output, Receipt, Status, Warned
from replan_schemas.plans import Plan
from replan_schemas.reports import ShiftReport
from replan_schemas.results import SolverEvent
from replan_schemas.settings import Clock, SettingsChanged, SiteSettings, Tick
from replan_schemas.tasks import TaskAdded
from replan_schemas.view import DisruptionKind

WAIT_MINUTES = 60
MAX_WAITING = 1000
MAX_WAITING_BYTES = 500_000
MAX_SEEN = 1000
_KEY_LENGTH = 13
_FIRST_SETTINGS = {"time_zone", "clock", "notice", "decision_time", "time_box", "orders", "auto_accept", "weather"}
_LATER_SETTINGS = SiteSettings.model_fields.keys() - _FIRST_SETTINGS


class Outcome(NamedTuple):
    state: SiteState | None
    """None where the site holds nothing, and the very state that was given where nothing changed."""
    outputs: tuple[Output, ...]
    receipt: Receipt
    refused: tuple[tuple[JournalEntry, str], ...] = ()
    """The entries to dead-letter, with their causes: this one, and waiting ones that failed or waited too long."""
    released: tuple[Receipt, ...] = ()
    """For the waiting entries that are settled now."""
    reports: tuple[ShiftReport, ...] = ()
    """Of the shifts that have left memory, for the archive."""


def handle(state: SiteState | None, entry: JournalEntry) -> Outcome:
    start, event = state or SiteState(entry.site), entry.event
    key, name = _key(event), event.id or f"e{start.version + 1}"
    if key and (key in start.seen or (start.waiting and any(held.key == key for held in start.waiting))):
        return Outcome(state, (), _receipt(start, entry, name, Status.DUPLICATE, "The site has had this event."))
    received = max(start.received, stamp := stamp_of(entry.received))
    turn = Turn(replace(start, version=start.version + 1, received=received), entry.received, stamp, entry.version)
    settled = _expire(turn) if start.waiting else []
    if not start.simulated:
        turn.pass_time(received)
    before = turn.state
    receipt = _attempt(turn, entry, name, key)
    if turn.state is before and not turn.outputs and not settled and not isinstance(event, Tick):
        return Outcome(state, (), receipt, _refused([(entry, receipt)]))
    if (
        turn.state.waiting
        and receipt.status is Status.APPLIED
        and isinstance(event, Plan | TaskAdded | SettingsChanged)
    ):
        settled += _release(turn)
    after = turn.state
    holds_anything = after.revision or after.roster.shifts or after.tasks or after.waiting or after.settings_stamps
    return Outcome(
        after if holds_anything or after.pages or after.review.job else None,
        tuple(turn.outputs),
        receipt,
        _refused([*settled, (entry, receipt)]) if settled or receipt.status is Status.REFUSED else (),
        tuple(receipt for _, receipt in settled) if settled else (),
        turn.reports,
    )


def next_tick(state: SiteState) -> datetime | None:
    """The wall time from which a tick may have something to publish. Any other entry does a tick's work too."""
    moments = [held.until for held in state.waiting[:1]]
    if not state.simulated and state.now is not None:
        passed, review = minute_down(state.now), state.review
        minutes = [shift.end if shift.end > passed else leaves_at(state, shift) for shift in state.roster.shifts]
        minutes += [found.start for found in state.disruptions.values() if found.kind is not DisruptionKind.CLOSURE]
        minutes += [review.deferral.ask_at] if review.deferral else []
        moments += [minute * MINUTE for minute in minutes if minute > passed]
        starts = (
            [task.slot[1] for task in state.tasks.values() if task.slot and not task.run and not task.lost_its_slot]
            if review.hit
            else []
        )
        starts += [minute for minute in (review.expires, review.frees) if minute is not None]
        moments += [minute * MINUTE + SECOND for minute in starts]
    return time_of(min(moments)) if moments else None


def waiting(state: SiteState) -> tuple[JournalEntry, ...]:
    return tuple(JournalEntry.decode(held.entry) for held in state.waiting)


def wants_weather(state: SiteState) -> bool:
    return bool(state.settings.weather.alerts or state.settings.weather.wind)


def state_of(events: Iterable[SiteEvent], on_warning: Callable[[str], None] | None = None) -> SiteState:
    """The state after a file's events, on a simulated clock. Raises EventError unless the site takes them all."""
    simulated = [_on_simulated_clock(event) for event in events]
    if not any(isinstance(event, Plan) for event in simulated):
        raise EventError.at("", "there is no plan among the events")
    return settle(
        SiteState(simulated[0].site, settings=SiteSettings(clock=Clock.SIMULATED)), simulated, time_of(0), on_warning
    )


def settle(
    state: SiteState, events: Sequence[SiteEvent], now: datetime, on_warning: Callable[[str], None] | None = None
) -> SiteState:
    """The state after `events`. Raises EventError for those that are refused, or still wait at the end."""
    faults: list[Fault] = []

    def note(number: int, found: Iterable[Fault]) -> None:
        lead = [f"event {number}"] if len(events) > 1 else []
        faults.extend(Fault(place=", ".join(filter(None, [*lead, f.place])), cause=f.cause) for f in found)

    for number, event in enumerate(events, 1):
        if event.site != state.site:
            note(number, [Fault(place="site", cause=f"it is for {event.site!r}, and this is {state.site!r}")])
            continue
        outcome = handle(state, JournalEntry(event=event, received=now, offset=number))
        state = outcome.state or state
        if on_warning:
            for warning in (text for found in (outcome.receipt, *outcome.released) for text in found.warnings):
                on_warning(warning)
        receipts = [found for found in (*outcome.released, outcome.receipt) if found.status is Status.REFUSED]
        for (entry, _), receipt in zip(outcome.refused, receipts, strict=True):
            note(entry.offset, receipt.faults)
    for held in () if faults else state.waiting:
        note(JournalEntry.decode(held.entry).offset, [_missing(state, held.task, held.place)])
    if faults:
        raise EventError(faults)
    return state


def _on_simulated_clock(event: SiteEvent) -> SiteEvent:
    if isinstance(event, Plan | SettingsChanged) and event.settings is not None:
        return event.model_copy(update={"settings": event.settings.model_copy(update={"clock": Clock.SIMULATED})})
    return event


def _key(event: Event) -> str:
    """With neither id nor time, an event cannot be told from a new one that says the same, so it is applied."""
    if event.id is not None:
        identity = f"{len(event.source)} {event.source}{event.id}"
    elif event.time is not None and not isinstance(event, Tick):
        # Digests are stored, so settings that were added later count only where the event gives them.
        given = getattr(event, "settings", None)
        identity = event.model_dump_json(exclude=given and {"settings": _LATER_SETTINGS - given.model_fields_set})
    else:
        return ""
    return b64encode(blake2b(identity.encode(), digest_size=9).digest()).decode() + " "


def _attempt(turn: Turn, entry: JournalEntry, name: str, key: str, until: int | None = None) -> Receipt:
    before, published, reports = turn.state, len(turn.outputs), turn.reports
    try:
        try:
            effect = turn.take(entry, name)
        except (NotYetKnownError, EventError):
            turn.state, turn.reports = before, reports
            del turn.outputs[published:]
            raise
    except NotYetKnownError as missing:
        return _hold(turn, entry, name, key, missing, until)
    except EventError as error:
        return _refuse(turn, entry, name, error)
    if key:
        turn.state = replace(turn.state, seen=turn.state.seen[_KEY_LENGTH * (1 - MAX_SEEN) :] + key)
    warnings = entry.warnings + effect.warnings
    # A journal of the first version names proposals by the numbers that they got without this output.
    if warnings and entry.version > 1 and not isinstance(entry.event, SolverEvent):
        body = {"event_type": entry.event.type, "source": entry.event.source, "warnings": warnings}
        turn.publish(Notice(Warned, (name,), body))
    return _receipt(
        turn.state, entry, name, effect.status, effect.text, disruption=effect.disruption, warnings=warnings
    )


def _hold(turn: Turn, entry: JournalEntry, name: str, key: str, gap: NotYetKnownError, until: int | None) -> Receipt:
    task, place = gap.task, gap.place
    state, stored = turn.state, entry.encode().decode()
    if (
        len(state.waiting) >= MAX_WAITING
        or len(stored) + sum(len(held.entry) for held in state.waiting) > MAX_WAITING_BYTES
    ):
        fault = _missing(
            state, task, place, f", and no more events can wait ({MAX_WAITING}, or {MAX_WAITING_BYTES:,} bytes)"
        )
        return _refuse(turn, entry, name, EventError([fault]))
    held = Waiting(stored, name, key, task, state.received + WAIT_MINUTES * MINUTE if until is None else until, place)
    turn.state = replace(state, waiting=(*state.waiting, held))
    missing = _missing(state, task, place).cause
    return _receipt(state, entry, name, Status.WAITING, f"The event waits for up to {WAIT_MINUTES} minutes: {missing}.")


def _missing(state: SiteState, task: str | None, place: str, suffix: str = "") -> Fault:
    if task is None or not state.roster.shifts:
        return Fault(place="site", cause=f"site {state.site!r} has no plan for it{suffix}")
    return Fault(place=place, cause=f"there is no task {task!r}{suggestion(task, state.tasks)}{suffix}")


def _release(turn: Turn) -> list[tuple[JournalEntry, Receipt]]:
    """Tries the waiting events again in the order in which they came, and from the first once one adds a task."""
    settled: list[tuple[JournalEntry, Receipt]] = []
    ahead = deque(turn.state.waiting)
    turn.state = replace(turn.state, waiting=())
    while ahead:
        held = ahead.popleft()
        if held.task is not None and not is_known(turn.state, held.task):
            turn.state = replace(turn.state, waiting=(*turn.state.waiting, held))
            continue
        entry = JournalEntry.decode(held.entry)
        receipt = _attempt(turn, entry, held.event, held.key, held.until)
        if receipt.status is not Status.WAITING:
            settled.append((entry, receipt))
        if receipt.status is Status.APPLIED and isinstance(entry.event, TaskAdded):
            ahead.extendleft(reversed(turn.state.waiting))
            turn.state = replace(turn.state, waiting=())
    return settled


def _expire(turn: Turn) -> list[tuple[JournalEntry, Receipt]]:
    state, settled = turn.state, []
    late = [held for held in state.waiting if held.until <= state.received]
    for held in late:
        entry, fault = (
            JournalEntry.decode(held.entry),
            _missing(state, held.task, held.place, f", even after {WAIT_MINUTES} minutes"),
        )
        settled.append((entry, _refuse(turn, entry, held.event, EventError([fault]))))
    if late:
        turn.state = replace(turn.state, waiting=state.waiting[len(late) :])
    return settled


def _refuse(turn: Turn, entry: JournalEntry, name: str, error: EventError) -> Receipt:
    event = entry.event
    if isinstance(event, Decision):
        body = {
            "decision": event.type.removeprefix("decision."),
            "applied": False,
            "stale": "revision" in event.model_fields_set and event.revision != turn.state.revision,
            "by": actor_of(entry),
            "text": str(error),
            "proposal": getattr(event, "proposal", None),
            "alternative": getattr(event, "alternative", None),
            "violations": error.violations if isinstance(error, BrokenRulesError) else (),
        }
        turn.publish(Notice(Decided, (name,), body))
    return _receipt(turn.state, entry, name, Status.REFUSED, str(error), faults=error.faults)


def _refused(settled: list[tuple[JournalEntry, Receipt]]) -> tuple[tuple[JournalEntry, str], ...]:
    return tuple((entry, receipt.text) for entry, receipt in settled if receipt.status is Status.REFUSED)


def _receipt(state: SiteState, entry: JournalEntry, name: str, status: Status, text: str, **details: Any) -> Receipt:
    details.setdefault("warnings", entry.warnings)
    kind = entry.event.type
    return Receipt(site=state.site, event=name, type=kind, status=status, revision=state.revision, text=text, **details)
