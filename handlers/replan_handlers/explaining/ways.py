"""The ways that are too long, as clauses of a sentence."""

from collections.abc import Iterator, Sequence
from typing import cast

from replan_handlers.explaining.words import Words, counted, verb
from replan_schemas import explanations as messages
from replan_solver.explain.account import Account
from replan_solver.model.routes import Stop
from replan_solver.rules.factors import Factor
from replan_solver.rules.violations import in_minutes
from replan_solver.rules.ways import Way

_MOST_WAYS = 4
_MOST_TEAMS = 3
"""Beyond these, a sentence counts the ways, and names no team."""


def way_messages(words: Words, told: Account, factors: Sequence[Factor]) -> Iterator[messages.Factor]:
    named = factors if len(factors) <= _MOST_WAYS else factors[: _MOST_WAYS - 1]
    for factor in named:
        ways = cast(tuple[Way, ...], factor.detail)
        teams = _teams(told, ways)
        yield _message(words, _clause(words, ways, factor.tasks, teams), factor.tasks, teams)
    if rest := factors[len(named) :]:
        tasks = tuple(dict.fromkeys(task for factor in rest for task in factor.tasks))
        yield _message(words, f"{counted(len(rest), 'more way')} take time as well", tasks, ())
    if nowhere := [
        task for task in told.involved if words.problem.travel.ends(words.problem.tasks[task].locations)[0] is None
    ]:
        text = (
            f"{words.tasks(nowhere)} {verb(nowhere, 'has', 'have')} no location, so a team travels on only afterwards"
        )
        yield _message(words, text, nowhere, ())


def _message(words: Words, text: str, tasks: Sequence[int], teams: Sequence[int]) -> messages.Factor:
    causes = dict.fromkeys(cause for task in tasks for cause in words.problem.tasks[task].causes)
    return messages.Factor(
        kind=messages.FactorKind.TRAVEL,
        text=text,
        tasks=words.task_ids(tasks),
        teams=words.team_ids(teams),
        causes=tuple(causes),
    )


def _teams(told: Account, ways: Sequence[Way]) -> list[int]:
    """Between two tasks a way is the same for every team, so only those that the conflict is about are named."""
    of_each = (way.teams if way.source.fixed or way.to.fixed else way.teams.intersection(told.teams) for way in ways)
    return sorted(frozenset().union(*of_each))


def _clause(words: Words, ways: Sequence[Way], tasks: Sequence[int], teams: Sequence[int]) -> str:
    problem, (_, source, to) = words.problem, ways[0]

    def place(location: int | None, stops: list[Stop]) -> str:
        name = problem.locations[location or 0].name
        return name if any(stop.task is not None for stop in stops) or name.lower() == "base" else f"the base at {name}"

    route = f"from {place(source.ends, [way.source for way in ways])} to {place(to.begins, [way.to for way in ways])}"
    minutes = problem.travel.between(source.ends, to.begins)
    room = max(way.to.span.start - way.source.span.end for way in ways)
    if room >= minutes:
        return f"the way {route} takes {in_minutes(minutes)}"
    # The stops count in a part of the problem, and the factor's first task is its first way's source.
    after = f" after {words.tasks(tasks[:1])}" if len(ways) == 1 and source.fixed and source.task is not None else ""
    who = f"{words.teams(teams)} cannot" if 0 < len(teams) <= _MOST_TEAMS else "no team can"
    return f"{who} get {route} in {in_minutes(room)}{after} (the way takes {minutes})"
