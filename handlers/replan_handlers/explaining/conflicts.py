"""One conflict as a message, with the sentence that a planner reads."""

from replan_handlers.explaining.factors import factor_messages, team_with, window
from replan_handlers.explaining.words import Words, counted, number, verb
from replan_schemas import explanations as messages
from replan_schemas.explanations import FactorKind
from replan_solver.explain.account import Account
from replan_solver.rules.counts import TooFewTeams, TooFewVehicles, TooLittleTime
from replan_solver.rules.factors import Kind
from replan_solver.rules.violations import in_minutes

_MOST_RUNNING = 3


def conflict_message(words: Words, told: Account, *, moving: bool = False) -> messages.Conflict:
    """`moving` says that the tasks were free to start anywhere in their windows."""
    moment = told.count.minute if isinstance(told.count, TooFewTeams | TooFewVehicles) else told.span.start
    factors = tuple(factor_messages(words, told, moment))
    claim, covered = _claim(words, told, bare=not factors)
    if moving and covered is not FactorKind.WINDOW and any(_may_be_late(words, task) for task in told.involved):
        claim += ", even with the lateness that is allowed"
    clauses = "; ".join(_clauses(words, told, [factor for factor in factors if factor.kind is not covered]))
    causes = [cause for factor in factors for cause in factor.causes]
    causes += [cause for task in told.involved for cause in words.problem.tasks[task].causes]
    return messages.Conflict(
        tasks=words.task_ids(told.conflict.tasks),
        text=f"{claim}: {clauses}." if clauses else f"{claim}.",
        start=words.problem.timeline.at(told.span.start),
        end=words.problem.timeline.at(told.span.end),
        teams=words.team_ids(told.teams),
        factors=factors,
        causes=tuple(dict.fromkeys(causes)),
        minimal=told.conflict.minimal,
        smallest=told.conflict.smallest,
    )


def _clauses(words: Words, told: Account, factors: list[messages.Factor]) -> list[str]:
    """Many tasks that have begun share one clause. The factors still name each."""
    begun = [words.problem.tasks[factor.tasks[0]].fact for factor in told.factors if factor.kind is Kind.RUNNING]
    if len(begun) <= _MOST_RUNNING:
        return [factor.text for factor in factors]
    teams = words.teams(sorted({team for slot in begun if slot for team in slot.teams}))
    shared = f"{teams} took on {counted(len(begun), 'other task')}"
    return list(dict.fromkeys(shared if factor.kind is FactorKind.RUNNING else factor.text for factor in factors))


def _may_be_late(words: Words, index: int) -> bool:
    task = words.problem.tasks[index]
    return task.late_by > 0 and task.pinned_start is None


def _claim(words: Words, told: Account, *, bare: bool) -> tuple[str, FactorKind | None]:
    """The sentence's first half, and the kind of factor that it has already told."""
    tasks = [words.problem.tasks[task] for task in told.involved]
    subject, names = counted(len(tasks), "task"), words.tasks(told.involved, ", ")
    if len(tasks) == 1:
        if tasks[0].earliest > tasks[0].latest:
            return f"{names} {window(words, tasks[0])}", FactorKind.WINDOW
        if any(factor.kind is Kind.WINDOW for factor in told.factors):
            delayed = tasks[0].causes and told.span.start < tasks[0].earliest
            why = f"is delayed until {words.time(tasks[0].earliest)}" if delayed else window(words, tasks[0])
            return f"{names} cannot start at {words.time(told.span.start)}: it {why}", FactorKind.WINDOW
        claim = f"{names} cannot be done between {words.between(told.span)}"
        return claim + (": no team that may do it is on duty then" if bare else ""), None
    match told.count:
        case TooFewTeams(minute, needed):
            alike = bool(tasks[0].skills) and len({task.skills for task in tasks}) == 1
            free = f"only {words.teams(told.teams)} {verb(told.teams, 'is', 'are')} free"
            alike &= needed == len(tasks)
            what = counted(needed, "team") if needed > len(tasks) else team_with(tasks[0]) if alike else "a team"
            claim = f"At {words.time(minute)} {subject} need {what} ({names})"
            return f"{claim}, but {free}", FactorKind.SKILLS if alike else None
        case TooFewVehicles(minute, pool, needed):
            free = f"{number(pool.free_at(minute))} {'is' if pool.free_at(minute) == 1 else 'are'} available"
            what = pool.name if pool.named else f"{counted(needed, 'vehicle')} of kind {pool.name}"
            claim = f"At {words.time(minute)} {subject} need {what} ({names})"
            return claim if pool.named else f"{claim}, but only {free}", FactorKind.VEHICLES
        case TooLittleTime(span, needed, available):
            claim = f"Between {words.between(span)}, {subject} need at least {in_minutes(needed)} of work ({names})"
            return f"{claim}, but {words.teams(told.teams)} {verb(told.teams, 'has', 'have')} only {available}", None
        case _:
            each = "both" if len(tasks) == 2 else "all"
            by = f" by {words.teams(told.teams)}" if bare and told.teams else ""
            return f"{words.tasks(told.involved)} cannot {each} be done{by} between {words.between(told.span)}", None
