"""The rules and outages behind a conflict, as clauses of a sentence."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from replan_handlers.explaining.ways import way_messages
from replan_handlers.explaining.words import Words, counted, listed, verb
from replan_schemas import explanations as messages
from replan_solver.explain.account import Account
from replan_solver.model.problem import Break, Link, Outage, Task
from replan_solver.model.spans import Span, merge, subtract
from replan_solver.rules.breaks import described
from replan_solver.rules.factors import Factor, Kind
from replan_solver.rules.links import demand_of
from replan_solver.rules.violations import in_minutes


def factor_messages(words: Words, told: Account, seen_from: int) -> Iterator[messages.Factor]:
    """What has just happened comes first. Teams, vehicles or locations that are out together share a clause."""
    alike: dict[tuple[Kind, str, tuple[int, ...]], list[Factor]] = defaultdict(list)
    for factor in sorted(told.factors, key=lambda factor: -list(Kind).index(factor.kind)):
        if factor.kind is Kind.TRAVEL:
            alike[factor.kind, "", ()].append(factor)
        else:
            said = _rule(words, factor) if factor.holder is None else _when(words, factor, told.span, seen_from)
            alike[factor.kind, said, factor.tasks].append(factor)
    for (kind, said, tasks), factors in alike.items():
        if kind is Kind.TRAVEL:
            yield from way_messages(words, told, factors)
            continue
        holders = list(dict.fromkeys(factor.holder for factor in factors if factor.holder is not None))
        yield messages.Factor(
            kind=messages.FactorKind(kind),
            text=f"{_holders(words, kind, holders)} {said}" if holders else said,
            tasks=words.task_ids(tasks),
            teams=words.team_ids(holders if kind in (Kind.ABSENCE, Kind.BREAK, Kind.WORKING_HOURS) else ()),
            causes=tuple(dict.fromkeys(cause for factor in factors for cause in _causes(words, factor) if cause)),
        )


def team_with(task: Task) -> str:
    """Such as "a crane team"."""
    skills = listed(task.skills)
    return f"{'an' if skills[:1].lower() in tuple('aeiou') else 'a'} {skills} team" if skills else "a team"


def _causes(words: Words, factor: Factor) -> list[str]:
    if isinstance(factor.detail, Outage):
        return [factor.detail.cause]
    tasks = () if factor.kind is Kind.HELD else factor.tasks
    return [cause for task in tasks for cause in words.problem.tasks[task].causes]


def _when(words: Words, factor: Factor, reach: Span, seen_from: int) -> str:
    if isinstance(outage := factor.detail, Outage):
        return words.during(outage.span, seen_from) + (f" ({outage.reason})" if outage.reason else "")
    if isinstance(factor.detail, Break):
        return described(words.problem, factor.detail)
    hours = merge(words.problem.teams[factor.holder or 0].hours)
    phrases = []
    for start, end in subtract([reach], hours):
        since = f"from {words.time(start)}" if start > reach.start else ""
        until = f"until {words.time(end)}" if end < reach.end else ""
        phrases.append(f"{since} {until}".strip())
    return listed(phrases)


def _holders(words: Words, kind: Kind, holders: list[int]) -> str:
    problem, be = words.problem, verb(holders, "is", "are")
    match kind:
        case Kind.ABSENCE:
            return f"{words.teams(holders)} {be} away"
        case Kind.WORKING_HOURS:
            return f"{words.teams(holders)} {be} off duty"
        case Kind.BREAK:
            return f"{words.teams(holders)} {verb(holders, 'takes', 'each take')} a"
        case Kind.CLOSURE:
            return f"{listed([problem.locations[location].name for location in holders])} {be} closed"
        case _:
            owners = [index for index, team in enumerate(problem.teams) if team.vehicle in holders]
            stopped = f", without which {words.teams(owners)} cannot work," if owners else ""
            return f"{listed([problem.vehicles[vehicle].name for vehicle in holders])}{stopped} {be} out of service"


def _rule(words: Words, factor: Factor) -> str:
    problem, kind, tasks = words.problem, factor.kind, factor.tasks
    if kind is Kind.NOTICE:
        return f"nothing can be moved to start before {words.time(problem.not_before)}"
    task, names, need = problem.tasks[tasks[0]], words.tasks(tasks), verb(tasks, "needs", "need")
    match kind:
        case Kind.HELD:
            return (
                f"{counted(len(tasks), 'other task')} {verb(tasks, 'is left where it is', 'are left where they are')}"
            )
        case Kind.SKILLS if task.skills:
            return f"{names} {need} {team_with(task)}"
        case Kind.SKILLS:
            able = [team for team in sorted(task.teams) if not problem.teams[team].reserve]
            return f"{f'only {words.teams(able)}' if able else 'no team in use'} may do {names}"
        case Kind.SEVERAL_TEAMS:
            return f"{names} {need} {counted(task.teams_needed, 'team')} at once"
        case Kind.VEHICLES:
            kinds = [f"{counted(count, 'vehicle')} of kind {name}" for name, count in Counter(task.kinds).items()]
            return f"{names} {need} {listed([*(problem.vehicles[v].name for v in task.vehicles), *kinds])}"
        case Kind.GROUP:
            return f"{names} must share a team"
        case Kind.LINK:
            return f"{words.tasks(tasks[1:])} must wait for the end of {task.name}"
        case Kind.TIMED_LINK if isinstance(factor.detail, Link):
            return f"{words.tasks(tasks[1:])} must {demand_of(factor.detail)} {task.name}"
        case Kind.OTHER_TEAM:
            return f"{names} need different teams"
        case Kind.NEEDS:
            return f"{words.tasks(tasks[1:])} needs {task.name} done first"
        case Kind.PIN:
            team = [] if task.pinned_team is None else [words.teams([task.pinned_team])]
            start = [] if task.pinned_start is None else [words.time(task.pinned_start)]
            return f"{names} is pinned to {' at '.join(team + start)}"
        case Kind.RUNNING if task.fact is not None:
            end = words.time(task.span(task.fact.start).end)
            return f"{words.teams(task.fact.teams)} took on {names}, with its end at {end}"
        case _:
            return f"{names} {window(words, task)}"


def window(words: Words, task: Task) -> str:
    late = f" ({in_minutes(task.late_by)} late)" if task.late_by > 0 else ""
    if task.earliest > task.latest:
        start, end = words.problem.timeline.labels(task.earliest, task.latest + task.duration)
        return f"cannot start before {start}, yet must end by {end}{late}"
    if task.may_pause:
        end = words.time(task.last_end)
        return f"must start no sooner than {words.time(task.earliest)} and end by {end}{late}"
    if task.earliest == task.latest:
        return f"must start at {words.time(task.earliest)}{late}"
    return f"must start between {words.between(Span(task.earliest, task.latest))}{late}"
