"""The demo's four disruptions. Each is aimed at the schedule as it then is, since planners may have changed it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations

from replan_solver.generate.incidents import Absence, Breakdown, Closure, Delay, Disruption, suffer
from replan_solver.model.problem import Outage, Problem
from replan_solver.model.spans import Span
from replan_solver.rules.check import check

SEED = 97
"""A shift in which all four bite, the first makes tasks late, and the last drops some."""

_LEADS = range(20, 45, 5)
"""Minutes from a report to the disruption's start."""


@dataclass(frozen=True, slots=True)
class Scene:
    disruption: Disruption
    text: str


@dataclass(frozen=True, slots=True)
class Act:
    title: str
    minute: int
    """When the disruption is reported, from the start of the shift."""
    scenes: Callable[[Problem, int], Iterable[Scene]]
    """What might happen, given the problem and now."""
    hits: int
    """How many tasks it should hit: enough to need a repair, and few enough to follow."""

    def choose(self, problem: Problem, now: int) -> Scene | None:
        def miss(scene: Scene) -> tuple[bool, int]:
            hurt = suffer(problem, [scene.disruption])
            hit = {task for violation in check(hurt, hurt.accepted) for task in violation.tasks}
            return not hit, abs(len(hit) - self.hits)

        return min(self.scenes(problem, now), key=miss, default=None)


def _late_part(problem: Problem, now: int) -> Iterator[Scene]:
    for index, (task, slot) in enumerate(zip(problem.tasks, problem.accepted, strict=True)):
        if slot and task.fact is None and _LEADS.start <= slot.start - now < _LEADS.stop:
            start = slot.start + 25
            text = f"A lorry is stuck in traffic: {task.name} cannot start before {problem.timeline.label(start)}."
            yield Scene(Delay(index, start, "late-part"), text)


def _wind(problem: Problem, now: int) -> Iterator[Scene]:
    outdoors = tuple(index for index, place in enumerate(problem.locations) if place.id in ("apron", "quay"))
    for span, when in _spans(problem, now, 25) if outdoors else ():
        yield Scene(Closure(outdoors, Outage(span, "wind", "wind")), f"Gusts close the apron and the quay {when}.")


def _breakdown(problem: Problem, now: int) -> Iterator[Scene]:
    for index, vehicle in enumerate(problem.vehicles):
        for span, when in _spans(problem, now, 90) if vehicle.kind != "tug" else ():
            text = f"{vehicle.name} is leaking oil, and is in the workshop {when}."
            yield Scene(Breakdown(index, Outage(span, "oil-leak", "oil leak")), text)


def _absence(problem: Problem, now: int) -> Iterator[Scene]:
    able = [index for index, team in enumerate(problem.teams) if "crane" in team.skills and not team.reserve]
    for teams in combinations(able, 4):
        names = "{}, {}, {} and {}".format(*(problem.teams[team].name for team in teams))
        for span, when in _spans(problem, now, 120):
            text = f"Crane teams {names} are called to a safety review {when}."
            yield Scene(Absence(teams, Outage(span, "safety-review", "safety review")), text)


def _spans(problem: Problem, now: int, minutes: int) -> Iterator[tuple[Span, str]]:
    for start in (now + lead for lead in _LEADS):
        span = Span(start, start + minutes)
        yield span, f"from {problem.timeline.label(span.start)} to {problem.timeline.label(span.end)}"


ACTS = (
    Act("A part is late", 20, _late_part, hits=3),
    Act("Weather", 100, _wind, hits=4),
    Act("A breakdown", 190, _breakdown, hits=5),
    Act("An absence", 290, _absence, hits=14),
)
