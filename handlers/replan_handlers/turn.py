"""The way of an entry through a site: apply it, check the schedule, decide what is due, publish.

The passing of time takes the same way before the entry, and a decision by the auto-accept rule after it.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime

from replan_handlers.checking.findings import check_body
from replan_handlers.decisions.teaching import taught
from replan_handlers.dispatch import actor_of, apply
from replan_handlers.due import decide_what_is_due
from replan_handlers.effect import CLOCK, Effect, Heard, Notice, Wish
from replan_handlers.past.assumed import advance, relive
from replan_handlers.publishing import publish, schedule_notice
from replan_handlers.reporting.books import keep_books
from replan_handlers.revising import recorded, with_way_back
from replan_handlers.state.minutes import stamp_of
from replan_handlers.state.review import ABSORB
from replan_handlers.state.site import SiteState
from replan_handlers.updates.clock import time_told_by, what_time_did
from replan_handlers.updates.learning import learn, note_calls
from replan_handlers.updates.namesakes import addressed
from replan_handlers.updates.settings import change_settings
from replan_handlers.updates.weather import stray_locations
from replan_schemas.base import Event
from replan_schemas.events import EventError
from replan_schemas.journal import JOURNAL_VERSION, JournalEntry
from replan_schemas.outputs import Check, Output, Status
from replan_schemas.pages import PageEvent
from replan_schemas.plans import Plan
from replan_schemas.reports import ShiftReport
from replan_schemas.results import SolverAbsorbed, SolverEvent
from replan_schemas.settings import SettingsChanged
from replan_schemas.tasks import TaskEvent

AUTO_ACCEPT = "auto-accept"
_WITH_SETTINGS = (Plan, SettingsChanged)
_OWN = (SolverEvent, PageEvent)
_CLOCK = Heard(CLOCK, "", None, timed=False)


@dataclass(slots=True)
class Turn:
    """The state so far, and the outputs so far. It lives for one call of `handle`."""

    state: SiteState
    time: datetime
    stamp: int
    """When the entry was received, in both forms."""
    version: int = JOURNAL_VERSION
    outputs: list[Output] = field(default_factory=list)
    reports: tuple[ShiftReport, ...] = ()

    def take(self, entry: JournalEntry, name: str) -> Effect:
        """Raises EventError to refuse the event, and NotYetKnownError to make it wait."""
        event, sent = entry.event, stamp_of(entry.event.time) if entry.event.time else None
        settings = self._take_settings(entry, name, sent) if isinstance(event, _WITH_SETTINGS) else None
        if not isinstance(event, _OWN) and (now := time_told_by(self.state, event, sent)) is not None:
            self.pass_time(now)
        before, heard = self.state, self._heard(entry, name, sent)
        event = addressed(before, event)
        effect = self._with_lessons(apply(before, event, heard, self.stamp), event)
        if isinstance(event, _WITH_SETTINGS):
            effect = _with_settings(effect, settings, event)
        if effect.room and effect.state.disruptions is not before.disruptions and self.version > 1:
            after, offer = with_way_back(before, effect.state)
            effect = effect._replace(state=after, text=effect.text + offer)
        self._conclude(effect, heard, None if isinstance(event, SolverAbsorbed) else event)
        if (decision := effect.auto_accept) and self.state.review.job != self.state.review.by_hand:
            heard = Heard(decision.proposal, AUTO_ACCEPT, self.state.now, timed=False)
            # If it is refused, the proposal stays open, and the view tells a planner why it does not hold.
            with suppress(EventError):
                self._conclude(apply(self.state, decision, heard, self.stamp), heard)
        return effect

    def pass_time(self, now: int) -> None:
        state = advance(self.state, now)
        if effect := what_time_did(self.state, state, now):
            self._conclude(effect, _CLOCK)
        else:
            self.state = state

    def publish(self, *notices: Notice) -> None:
        self.state, outputs = publish(self.state, notices, self.time)
        self.outputs += outputs

    def _take_settings(self, entry: JournalEntry, name: str, sent: int | None) -> Effect | None:
        """They come first, since they say which clock the rest goes by."""
        if (given := getattr(entry.event, "settings", None)) is None:
            return None
        settings = change_settings(self.state, given, self._heard(entry, name, sent))
        self.state = settings.state
        if not self.state.simulated:
            self.pass_time(self.state.received)
        return settings

    def _with_lessons(self, effect: Effect, event: Event) -> Effect:
        if isinstance(event, TaskEvent) and (wiser := learn(self.state, effect.state, event.task)) is not effect.state:
            effect = effect._replace(state=wiser)
        return taught(self.state, effect, event) if self.state.settings.learn else effect

    def _conclude(self, effect: Effect, heard: Heard, event: Event | None = None) -> None:
        state, reports = keep_books(self.state, effect, heard, event)
        if not (reports or effect.calls_for_more):
            self.state = state
            return
        self.reports += reports
        if effect.wish is Wish.BACKLOG and self.version == 1:
            # Such a journal has no results for this solve, and names the later ones by their numbers.
            effect = effect._replace(wish=None)
        state = state if effect.since is None else relive(state, effect.since)
        if effect.scheduled:
            state = recorded(self.state, state, effect, heard, event.type if event else None)
        notices = [*effect.notices, schedule_notice(state, heard)] if effect.scheduled else [*effect.notices]
        hit = None
        if effect.review:
            found = check_body(state)
            hit = found["hit"]
            notices.append(Notice(Check, (heard.id,), found))
        self.state, withdrawals = decide_what_is_due(state, effect, hit, heard.id, self.stamp)
        if hit is not None:
            self.state = note_calls(self.state, hit)
        self.publish(*notices, *withdrawals)

    def _heard(self, entry: JournalEntry, name: str, sent: int | None) -> Heard:
        if isinstance(entry.event, SolverAbsorbed):
            causes = self.state.review.causes
            return Heard(causes[-1] if causes else name, ABSORB, self.state.now, False)
        if sent is not None:
            return Heard(name, actor_of(entry), sent, True)
        return Heard(name, actor_of(entry), self.state.now if self.state.simulated else stamp_of(entry.received), False)


def _with_settings(effect: Effect, settings: Effect | None, event: Event) -> Effect:
    """New settings are applied even where the plan that brings them is a repeat."""
    if settings and effect.status is not Status.APPLIED and (settings.review or isinstance(event, SettingsChanged)):
        effect = settings._replace(state=effect.state)
    if settings or isinstance(event, Plan):
        effect = effect._replace(warnings=effect.warnings + stray_locations(effect.state))
    return effect
