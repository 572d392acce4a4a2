"""A site's state. No part of it is ever changed in place, so successive states share all that stays the same."""

from dataclasses import dataclass, field
from typing import Any, cast

from replan_handlers.alerts.watch import WeatherWatch
from replan_handlers.state.disruptions import Disruption, Lift
from replan_handlers.state.experience import Experience
from replan_handlers.state.ledger import Ledger
from replan_handlers.state.minutes import minute_up
from replan_handlers.state.pages import Page
from replan_handlers.state.part import Part, replace
from replan_handlers.state.preferences import Preferences
from replan_handlers.state.review import LEAD, Filed, Offer, Phase, Review
from replan_handlers.state.roster import Roster
from replan_handlers.state.tasks import TaskRecord
from replan_handlers.state.travel import TravelTimes
from replan_schemas.settings import Clock, SiteSettings
from replan_solver.model.orders import ORDERS, Order


@dataclass(frozen=True)
class Waiting(Part):
    """An event that came before the plan or task that it names."""

    entry: str
    """Its journal entry, as JSON."""
    event: str
    key: str
    """By which a repeat of it is known; empty where none can be."""
    task: str | None
    """The task that it waits for; None for a plan."""
    until: int
    place: str = "task"
    """Where the event names that task."""


@dataclass(frozen=True)
class SiteState(Part):
    site: str
    version: int = 0
    """Counts the entries that changed the state."""
    revision: int = 0
    sequence: int = 0
    now: int | None = None
    received: int = 0
    """The latest time at which an entry was received."""
    settings: SiteSettings = field(default_factory=SiteSettings)
    settings_stamps: dict[str, int] = field(default_factory=dict)
    roster: Roster = field(default_factory=Roster)
    travel: TravelTimes = field(default_factory=TravelTimes)
    tasks: dict[str, TaskRecord] = field(default_factory=dict)
    cancelled: dict[str, int] = field(default_factory=dict)
    """The latest cancellations, with their times."""
    bypasses: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For cancelled tasks, those that they had to wait for. Their successors wait for these instead."""
    departed: tuple[str, ...] = ()
    """The tasks that left memory with the last shift to do so."""
    disruptions: dict[str, Disruption] = field(default_factory=dict)
    lifts: tuple[Lift, ...] = ()
    weather: WeatherWatch = field(default_factory=WeatherWatch)
    waiting: tuple[Waiting, ...] = ()
    seen: str = ""
    """Digests of the latest events, each ending in a space."""
    review: Review = field(default_factory=Review)
    offers: tuple[Offer, ...] = ()
    proposal: Filed | None = None
    diagnosis: Filed | None = None
    reasons: Filed | None = None
    decisions: tuple[Filed, ...] = ()
    pages: tuple[Page, ...] = ()
    ledgers: tuple[Ledger, ...] = ()
    experience: Experience = field(default_factory=Experience)
    preferences: Preferences = field(default_factory=Preferences)
    undo_to: int | None = None
    archive: dict[str, bytes] = field(default_factory=dict, repr=False)
    """Earlier revisions and plans: see `archive.py`."""
    agenda: tuple[tuple[int, str], ...] | None = field(default=None, compare=False, repr=False)
    """The sorted starts of all slots, or None until they are needed. Whatever gives a task a slot resets it."""
    memo: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)
    """What was last derived from this state or a relative, each with what it was derived from. Never stored.

    Views read it on another thread, so an entry is replaced whole and never changed."""

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"memo": {}}

    @property
    def simulated(self) -> bool:
        return self.settings.clock is Clock.SIMULATED

    @property
    def minute(self) -> int | None:
        """The first minute that has not begun to pass."""
        return None if self.now is None else minute_up(self.now)

    @property
    def not_before(self) -> int | None:
        return None if self.now is None else minute_up(self.now) + self.settings.notice

    @property
    def knows_spread(self) -> bool:
        """Whether the site was given a spread or has learned one, and does not merely assume the usual one."""
        return bool(self.settings.spread) or self.experience.is_ample

    @property
    def orders(self) -> tuple[Order, ...]:
        return tuple(
            ORDERS[order] if isinstance(order, str) else Order.of(order.name, *cast(Any, order.measures))
            for order in self.settings.orders
        )

    @property
    def plan_order(self) -> Order | None:
        return next((order for order in self.orders if order.name == self.settings.plan_order), None)

    @property
    def open_offer(self) -> Offer | None:
        return self.offers[-1] if self.proposal else None

    def time_to_ask(self, decide_by: int) -> int:
        return decide_by - self.settings.decision_time - LEAD

    def awaits_plan(self, task: TaskRecord) -> bool:
        shift = self.roster.by_id.get(task.shift)
        return shift is not None and not shift.planned and task.run is None

    def page_of(self, team: str) -> Page | None:
        return next((page for page in self.pages if page.team == team), None)

    def ledger_of(self, shift: str) -> Ledger:
        return next((ledger for ledger in self.ledgers if ledger.shift == shift), Ledger(shift))

    def revised(self, **changes: Any) -> "SiteState":
        return replace(self, review=replace(self.review, **changes))

    def closed(self) -> "SiteState":
        """With no open proposal, and with no use for the results of solves so far."""
        review = replace(
            self.review, phase=Phase.IDLE, first_job=self.review.job + 1, opened=None, expires=None, owed=False
        )
        return replace(self, review=review, proposal=None, diagnosis=None)

    def with_tasks(self, *records: TaskRecord) -> "SiteState":
        tasks = self.tasks.copy()
        for record in records:
            tasks[record.spec.id] = record
        return replace(self, tasks=tasks)
