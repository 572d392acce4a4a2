"""A task has as many teams as it needs, and all are there for its whole length. One of them leads."""

from collections.abc import Collection, Iterator, Mapping

from replan_solver.model.problem import Problem, Slot
from replan_solver.model.spans import Span, intersect, profile
from replan_solver.rules.factors import Factor, Kind, Scene, edit
from replan_solver.rules.posting import Posting
from replan_solver.rules.violations import Checking, Rule, Violation


def task_has_its_teams(c: Checking) -> Iterator[Violation]:
    for index, task, slot in c.ahead:
        if (slot.with_teams or task.teams_needed > 1) and not task.teams_needed == len({*slot.teams}) == len(
            slot.teams
        ):
            needed = "one team" if task.teams_needed == 1 else f"{task.teams_needed} teams"
            text = f"{task.name} needs {needed}, and has {', '.join(map(c.team, slot.teams))}."
            yield Violation(Rule.TEAMS_NEEDED, (index,), text)


def together(starts: Mapping[int, tuple[Span, ...]], count: int, leads: Collection[int]) -> dict[int, tuple[Span, ...]]:
    """Of each team's starts, those that `count` teams share, with one of `leads` among them."""
    enough = [span for span, teams in profile([(at, 1) for own in starts.values() for at in own]) if teams >= count]
    shared = intersect(enough, [span for team, own in starts.items() if team in leads for span in own])
    cut = {own: tuple(intersect(own, shared)) for own in set(starts.values())}
    return {team: cut[own] for team, own in starts.items() if cut[own]}


def led(problem: Problem, task: int, slot: Slot, leads: Collection[int]) -> Slot:
    """The slot with its accepted lead where that is as good, so that no change is shown where none is needed."""
    old, lead = problem.accepted[task], slot.team
    if old and old.team in slot.with_teams and old.team in leads and not any(task in g for g in problem.groups):
        lead = old.team
    return slot.given_to((lead, *slot.teams))


def post(m: Posting) -> None:
    """Fills `m.lead`. A task that is done has its teams, and one that needs just one is led by it."""
    for task, teams in m.on.items():
        if (count := m.problem.tasks[task].teams_needed) == 1:
            m.lead[task] = teams
            if len(teams) > 1:
                m.model.add_exactly_one([~m.done[task], *teams.values()])
            continue
        m.model.add(sum(teams.values()) == count * m.done[task])
        m.lead[task] = {team: m.model.new_bool_var("") for team in teams if team in m.domains.outline.leads[task]}
        m.model.add_exactly_one([~m.done[task], *m.lead[task].values()])
        for team, leads in m.lead[task].items():
            m.model.add_implication(leads, teams[team])


def factors(s: Scene) -> Iterator[Factor]:
    for tasks in s.alike(lambda task: task.teams_needed > 1 and task.teams_needed):
        yield Factor(Kind.SEVERAL_TEAMS, edit("tasks", tasks, teams_needed=1), tasks)
