"""Absences, breakdowns and closures, and the reports that ended them."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from replan_handlers.state.part import Part, replace
from replan_handlers.state.roster import Roster
from replan_schemas.base import ALL
from replan_schemas.view import DisruptionKind
from replan_solver.model.problem import Outage
from replan_solver.model.spans import FOREVER, Span

NO_END = 10**9
"""Later than any minute that an event can name."""


@dataclass(frozen=True)
class Lift(Part):
    """Kept for a while, so that it also ends a disruption whose report comes after it."""

    kind: DisruptionKind
    disruption: str | None
    subjects: tuple[str, ...]
    at: int
    stamp: int


@dataclass(frozen=True)
class Disruption(Part):
    id: str
    kind: DisruptionKind
    subjects: tuple[str, ...]
    start: int
    end: int = NO_END
    reason: str = ""
    stamp: int = 0
    named: bool = True
    """Whether its reporter chose the id."""
    from_rules: bool = False
    lifted: dict[str, int] = field(default_factory=dict)
    """Earlier ends, for single subjects or for ALL."""

    def concerns(self, subject: str) -> bool:
        return subject in self.subjects or ALL in self.subjects

    def subjects_in(self, roster: Roster) -> Iterable[str]:
        """Its subjects, with ALL spelt out. The whole site stays ALL, since it holds the tasks with no location too."""
        if ALL not in self.subjects or self.kind is DisruptionKind.CLOSURE:
            return self.subjects
        return roster.teams if self.kind is DisruptionKind.ABSENCE else roster.vehicles

    def end_for(self, subject: str) -> int:
        return min(self.end, self.lifted.get(subject, NO_END), self.lifted.get(ALL, NO_END))

    @property
    def last_end(self) -> int:
        return max(map(self.end_for, self.subjects))

    def outages(self, roster: Roster) -> list[tuple[str, Outage]]:
        """Each subject's outage in the solver's minutes: the very same objects for as long as the roster stays."""
        known: tuple[Roster, list[tuple[str, Outage]]] | None = self.__dict__.get("_outages")
        if known is None or known[0] is not roster:
            ends = [(subject, self.end_for(subject)) for subject in self.subjects_in(roster)]
            outages = [(subject, self._outage(end, roster.origin)) for subject, end in ends if end > self.start]
            known = self.__dict__["_outages"] = (roster, outages)
        return known[1]

    def _outage(self, end: int, origin: int) -> Outage:
        return Outage(Span(self.start - origin, FOREVER if end == NO_END else end - origin), self.id, self.reason)

    def after(self, lift: Lift) -> "Disruption":
        """As `lift` leaves it. A lift that names no disruption spares those that are yet to begin."""
        if lift.kind is not self.kind or (lift.disruption != self.id if lift.disruption else lift.at < self.start):
            return self
        # A closure of the whole site has no part that could open alone.
        whole = self.kind is DisruptionKind.CLOSURE and ALL in self.subjects
        subjects = [s for s in lift.subjects or (ALL,) if s == ALL or (self.concerns(s) and not whole)]
        sooner = {s: lift.at for s in subjects if lift.at < (self.last_end if s == ALL else self.end_for(s))}
        return replace(self, lifted=self.lifted | sooner) if sooner else self
