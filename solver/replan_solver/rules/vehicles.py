"""No more vehicles are in use than are working, and a team's own vehicle stays with it."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from replan_solver.model.problem import Problem, Schedule, Task
from replan_solver.model.spans import Span, merge, profile
from replan_solver.model.values import value
from replan_solver.rules.factors import Factor, Kind, Scene, edit
from replan_solver.rules.posting import Posting
from replan_solver.rules.violations import Checking, Rule, Violation, causes_of


def owners(problem: Problem) -> dict[int, set[int]]:
    """The teams that have each vehicle as their own."""
    found: dict[int, set[int]] = {}
    for index, team in enumerate(problem.teams):
        if team.vehicle is not None:
            found.setdefault(team.vehicle, set()).add(index)
    return found


@value
class Pool:
    """Vehicles that tasks take turns on: those of one kind, or one that tasks name."""

    name: str
    vehicles: tuple[int, ...]
    demand: dict[int, int]
    """How many each task needs, for the tasks that need any and are not facts."""
    taken: tuple[tuple[Span, int], ...]
    """Disjoint sorted spans, with how many of the vehicles are broken or held by facts. Never more than there are."""
    named: bool = False

    @property
    def size(self) -> int:
        return len(self.vehicles)

    def free_at(self, minute: int) -> int:
        return self.size - sum(count for span, count in self.taken if span.start <= minute < span.end)


def pools(problem: Problem) -> list[Pool]:
    """Every pool that a task still to be done draws on."""
    owned = owners(problem)
    of_kind: dict[str, dict[int, int]] = defaultdict(lambda: defaultdict(int))
    of_vehicle: dict[int, dict[int, int]] = defaultdict(dict)
    for index, task in enumerate(problem.tasks):
        for kind in task.kinds:
            of_kind[kind][index] += 1
        for vehicle in set(task.vehicles) if task.vehicles else ():
            of_vehicle[vehicle][index] = 1
            if vehicle not in owned:
                of_kind[problem.vehicles[vehicle].kind][index] += 1
    found = [_pool(problem, problem.vehicles[v].name, (v,), of_vehicle[v], named=True) for v in sorted(of_vehicle)]
    for kind in sorted(of_kind):
        members = tuple(v for v, vehicle in enumerate(problem.vehicles) if vehicle.kind == kind and v not in owned)
        found.append(_pool(problem, kind, members, of_kind[kind], named=False))
    return [pool for pool in found if pool.demand]


def _pool(problem: Problem, name: str, vehicles: tuple[int, ...], demand: dict[int, int], *, named: bool) -> Pool:
    """A vehicle that a fact names is missing once, however broken or busy it is besides."""
    gone = {vehicle: [outage.span for outage in problem.vehicles[vehicle].outages] for vehicle in vehicles}
    uses, open_demand = [], {}
    for index, count in demand.items():
        task = problem.tasks[index]
        if task.fact is None:
            open_demand[index] = count
            continue
        own = gone.keys() & task.vehicles
        uses.append((task.span(task.fact.start), count - len(own)))
        for vehicle in own:
            gone[vehicle].append(task.span(task.fact.start))
    uses += [(span, 1) for spans in gone.values() if spans for span in merge(spans)]
    taken = tuple((span, min(count, len(vehicles))) for span, count in profile(uses)) if uses and vehicles else ()
    return Pool(name, vehicles, open_demand, taken, named)


def own_vehicle_stays_with_its_team(c: Checking) -> Iterator[Violation]:
    owned = owners(c.problem)
    for index, task, slot in c.ahead if owned else ():
        for vehicle in task.vehicles:
            if vehicle in owned and slot.team not in owned[vehicle]:
                text = f"{task.name} needs {c.problem.vehicles[vehicle].name}, which belongs to another team."
                yield Violation(Rule.COMPATIBLE_TEAM, (index,), text)


def vehicles_suffice(c: Checking) -> Iterator[Violation]:
    for pool in pools(c.problem) if any(task.kinds or task.vehicles for _, task, _ in c.ahead) else ():
        spans = {i: c.problem.tasks[i].during(slot) for i in pool.demand if (slot := c.schedule[i])}
        if sum(pool.demand[i] for i in spans) + max((count for _, count in pool.taken), default=0) <= pool.size:
            continue
        reported, waiting = set(), sorted(spans, key=spans.__getitem__, reverse=True)
        running: list[int] = []
        twice = [] if pool.named else [(span, -1) for i in spans for span in _broken(c.problem, pool, i, spans[i])]
        for span, count in profile([*pool.taken, *((spans[i], pool.demand[i]) for i in spans), *twice]):
            if count <= pool.size:
                continue
            while waiting and spans[waiting[-1]].start < span.end:
                running.append(waiting.pop())
            running = sorted(i for i in running if spans[i].end > span.start)
            if (users := tuple(running)) and users not in reported:
                reported.add(users)
                names = ", ".join(c.problem.tasks[i].name for i in users)
                need = f"{sum(pool.demand[i] for i in users)} needed, {pool.free_at(span.start)} available"
                what = pool.name if pool.named else f"vehicles of kind {pool.name}"
                text = f"At {c.time(span.start)} there is a shortage of {what} for {names}: {need}."
                outages = [o for v in pool.vehicles for o in c.problem.vehicles[v].outages if o.span.overlaps(span)]
                yield Violation(Rule.VEHICLES, users, text, causes_of(outages))


def _broken(problem: Problem, pool: Pool, task: int, span: Span) -> Iterator[Span]:
    """When a vehicle that the task names is out of service. It then takes no other from the pool."""
    for vehicle in set(problem.tasks[task].vehicles).intersection(pool.vehicles):
        for start, end in filter(span.overlaps, merge(outage.span for outage in problem.vehicles[vehicle].outages)):
            yield Span(max(start, span.start), min(end, span.end))


def post(m: Posting) -> None:
    for pool in m.domains.pools:
        m.share({task: count for task, count in pool.demand.items() if task in m.done}, pool.taken, pool.size)


def kinds_of(problem: Problem, task: Task) -> tuple[str, ...]:
    return (*task.kinds, *(problem.vehicles[v].kind for v in task.vehicles)) if task.vehicles else task.kinds


def ties(problem: Problem, schedule: Schedule, tasks: Collection[int]) -> Iterator[int]:
    """The tasks that use a vehicle of the same kind at the same time as one of `tasks`."""
    for task in tasks:
        if (slot := schedule[task]) and (kinds := set(kinds_of(problem, problem.tasks[task]))):
            start, end = problem.tasks[task].span(slot.start)
            for index, (other, at) in enumerate(zip(problem.tasks, schedule, strict=True)):
                if at and start - other.duration < at.start < end and not kinds.isdisjoint(kinds_of(problem, other)):
                    yield index


def factors(s: Scene) -> Iterator[Factor]:
    for tasks in s.alike(lambda task: (task.vehicles or task.kinds) and (task.vehicles, task.kinds)):
        yield Factor(Kind.VEHICLES, edit("tasks", tasks, vehicles=(), kinds=()), tasks)
    yield from s.outages(Kind.BREAKDOWN, "vehicles", range(len(s.problem.vehicles)))
