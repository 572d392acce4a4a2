"""The rules and outages that can take part in a conflict, and a few tasks as a problem without some of them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from replan_solver.model.problem import Link, Outage, Problem, Schedule, Task, Team
from replan_solver.model.spans import FOREVER, Span, merge
from replan_solver.rules.links import live_links, with_needed


class Kind(StrEnum):
    """In the order in which they are tried for leaving out: standing rules before what has just happened."""

    HELD = "held"
    SKILLS = "skills"
    GROUP = "group"
    LINK = "link"
    NEEDS = "needs"
    VEHICLES = "vehicles"
    WORKING_HOURS = "working_hours"
    RUNNING = "running"
    NOTICE = "notice"
    PIN = "pin"
    WINDOW = "window"
    ABSENCE = "absence"
    BREAKDOWN = "breakdown"
    CLOSURE = "closure"


@dataclass(frozen=True, slots=True)
class Factor:
    kind: Kind
    tasks: tuple[int, ...] = ()
    holder: int | None = None
    """The team, vehicle or location of working hours or of an outage."""
    outage: Outage | None = None


@dataclass(frozen=True, slots=True)
class Part:
    """Some tasks of a problem and the facts around them, as a problem of their own. Teams keep their indexes."""

    problem: Problem
    origin: tuple[int, ...]
    """Each task's index in the whole."""

    def inward(self, schedule: Schedule) -> Schedule:
        return tuple(task.fact or schedule[i] for i, task in zip(self.origin, self.problem.tasks, strict=True))

    def outward(self, found: Schedule, schedule: Schedule) -> Schedule:
        """`schedule` of the whole, with this part's tasks as in `found`."""
        slots = dict(zip(self.origin, found, strict=True))
        return tuple(slots.get(task, slot) for task, slot in enumerate(schedule))


class Whole:
    """A problem from which many parts are cut."""

    def __init__(
        self, problem: Problem, starts: Mapping[int, int] | None = None, held: frozenset[int] = frozenset()
    ) -> None:
        """With `starts`, no task can move. The `held` facts have not begun: they are only left where they are."""
        self.problem, self.starts, self.held = problem, starts, held
        self.facts = {i: task.span(task.fact.start) for i, task in enumerate(problem.tasks) if task.fact}
        self.group_of = {task: group for group in problem.merged_groups for task in group}
        self.links_into: dict[int, list[Link]] = defaultdict(list)
        for link in live_links(problem):
            self.links_into[link.second].append(link)
        self.needs = [link for link in live_links(problem) if link.needs and link.first not in self.facts]

    def reach(self, tasks: Iterable[int]) -> Span:
        """From the first minute to the last at which one of the tasks might run."""
        windows = []
        for index in tasks:
            task = self.problem.tasks[index]
            first, last = (self.starts[index],) * 2 if self.starts else sorted((task.earliest, task.latest))
            windows.append(Span(first, last + task.duration))
        return Span(min(span.start for span in windows), max(span.end for span in windows))

    def part(self, tasks: Iterable[int], lifted: Collection[Factor] = ()) -> Part:
        """`tasks` and those that they need, under every rule but the `lifted` ones."""
        off: dict[Kind, set[int]] = defaultdict(set)
        for factor in lifted:
            off[factor.kind].update(factor.tasks)
        cut = {factor.tasks for factor in lifted if factor.kind in (Kind.LINK, Kind.NEEDS)}
        wanted = with_needed(tasks, [link for link in self.needs if (link.first, link.second) not in cut])
        origin = (
            tuple(sorted(wanted | (self._facts_near(wanted) - off[Kind.RUNNING] - off[Kind.HELD]))) if wanted else ()
        )
        inner = {task: index for index, task in enumerate(origin)}
        links = [link for task in origin for link in self.links_into.get(task, ()) if link.first in inner]
        groups = {self.group_of[task] for task in wanted - off[Kind.GROUP] if task in self.group_of}
        problem = replace(
            self.problem,
            tasks=tuple(self._task(task, off) for task in origin),
            accepted=tuple(self.problem.accepted[task] for task in origin),
            links=tuple(k._replace(first=inner[k.first], second=inner[k.second]) for k in links if k[:2] not in cut),
            groups=tuple(tuple(inner[task] for task in group if task in inner) for group in sorted(groups)),
        )
        return Part(_lift_outages(problem, lifted) if lifted else problem, origin)

    def factors(self, tasks: Iterable[int]) -> list[Factor]:
        """All that might keep `tasks` from being done, beside their windows and the number of teams."""
        wanted = sorted(with_needed(tasks, self.needs))
        facts = self._facts_near(wanted)
        found = [*self._of_tasks(wanted, {*wanted, *facts}), *self._of_teams(wanted), *self._of_places(wanted)]
        found += [Factor(Kind.RUNNING, (fact,)) for fact in sorted(facts - self.held)]
        if held := facts & self.held:
            found.append(Factor(Kind.HELD, tuple(sorted(held))))
        if self.reach(wanted).start < self.problem.not_before:
            found.append(Factor(Kind.NOTICE))
        return sorted(dict.fromkeys(found), key=lambda factor: list(Kind).index(factor.kind))

    def _facts_near(self, tasks: Collection[int]) -> set[int]:
        if not self.facts:
            return set()
        reach = self.reach(tasks)
        near = {fact for fact, span in self.facts.items() if span.overlaps(reach)}
        for task in tasks:
            near.update(self.facts.keys() & self.group_of.get(task, ()))
            near.update(self.facts.keys() & {link.first for link in self.links_into.get(task, ())})
        return near

    def _task(self, index: int, off: Mapping[Kind, set[int]]) -> Task:
        task = self.problem.tasks[index]
        if task.fact is not None:
            return task
        if self.starts:
            start = self.starts[index]
            allowed = index in off[Kind.WINDOW] or task.earliest <= start <= task.latest
            task = replace(task, earliest=start, latest=start if allowed else start - 1)
        if index in off[Kind.SKILLS]:
            task = replace(task, teams=frozenset(range(len(self.problem.teams))))
        if index in off[Kind.VEHICLES]:
            task = replace(task, vehicles=(), kinds=())
        return replace(task, pinned_team=None, pinned_start=None) if index in off[Kind.PIN] else task

    def _of_tasks(self, tasks: list[int], present: set[int]) -> Iterator[Factor]:
        reach = self.reach(tasks)
        at_work = {index for index, team in enumerate(self.problem.teams) if _works(team, reach)}
        alike: dict[tuple[Kind, object], list[int]] = defaultdict(list)
        for index in tasks:
            task = self.problem.tasks[index]
            if not at_work <= task.teams:
                alike[Kind.SKILLS, (task.teams, task.skills)].append(index)
            if task.vehicles or task.kinds:
                alike[Kind.VEHICLES, (task.vehicles, task.kinds)].append(index)
            if task.pinned:
                yield Factor(Kind.PIN, (index,))
            if self.starts and not task.earliest <= self.starts[index] <= task.latest:
                yield Factor(Kind.WINDOW, (index,))
            if len(members := tuple(mate for mate in self.group_of.get(index, ()) if mate in present)) > 1:
                yield Factor(Kind.GROUP, members)
            firsts = {link.first for link in self.links_into.get(index, ())} & present
            for first in sorted(firsts):
                yield Factor(Kind.NEEDS if Link(first, index, True) in self.needs else Kind.LINK, (first, index))
        yield from (Factor(kind, tuple(members)) for (kind, _), members in alike.items())

    def _of_teams(self, tasks: list[int]) -> Iterator[Factor]:
        reach = self.reach(tasks)
        for index, team in enumerate(self.problem.teams):
            if _works(team, reach) and any(index in self.problem.tasks[task].teams for task in tasks):
                if not any(span.covers(reach) for span in merge(team.hours)):
                    yield Factor(Kind.WORKING_HOURS, holder=index)
                yield from (Factor(Kind.ABSENCE, (), index, o) for o in team.outages if o.span.overlaps(reach))

    def _of_places(self, tasks: list[int]) -> Iterator[Factor]:
        reach = self.reach(tasks)
        for index, vehicle in enumerate(self.problem.vehicles):
            yield from (Factor(Kind.BREAKDOWN, (), index, o) for o in vehicle.outages if o.span.overlaps(reach))
        for index in sorted({location for task in tasks for location in self.problem.tasks[task].locations}):
            closures = self.problem.locations[index].closures
            yield from (Factor(Kind.CLOSURE, (), index, o) for o in closures if o.span.overlaps(reach))


def _works(team: Team, reach: Span) -> bool:
    return not team.reserve and any(span.overlaps(reach) for span in team.hours)


def _lift_outages(problem: Problem, lifted: Collection[Factor]) -> Problem:
    teams, vehicles, locations = list(problem.teams), list(problem.vehicles), list(problem.locations)
    for factor in lifted:
        at, gone = factor.holder or 0, factor.outage
        match factor.kind:
            case Kind.WORKING_HOURS:
                teams[at] = replace(teams[at], hours=(Span(-FOREVER, FOREVER),))
            case Kind.ABSENCE:
                teams[at] = replace(teams[at], outages=tuple(o for o in teams[at].outages if o != gone))
            case Kind.BREAKDOWN:
                vehicles[at] = replace(vehicles[at], outages=tuple(o for o in vehicles[at].outages if o != gone))
            case Kind.CLOSURE:
                locations[at] = replace(locations[at], closures=tuple(o for o in locations[at].closures if o != gone))
            case Kind.NOTICE:
                problem = replace(problem, not_before=-FOREVER)
    return replace(problem, teams=tuple(teams), vehicles=tuple(vehicles), locations=tuple(locations))
