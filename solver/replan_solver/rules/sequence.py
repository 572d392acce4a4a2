"""A team does one task at a time, and needs the time to get from each stop to its next."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from replan_solver.model.problem import Problem, Schedule, Slot, Task
from replan_solver.model.routes import Leg, legs
from replan_solver.rules.circuits import post_travel
from replan_solver.rules.cliques import cliques
from replan_solver.rules.posting import Posting
from replan_solver.rules.violations import Checking, Rule, Violation, in_minutes


def team_does_one_task_at_a_time(c: Checking) -> Iterator[Violation]:
    running: dict[int, list[tuple[int, Task, Slot]]] = defaultdict(list)
    for index, task, slot in sorted(c.seats, key=lambda entry: entry[2].start):
        still = [(i, t, at) for i, t, at in running[slot.team] if t.end(at) > slot.start]
        # One report for each task keeps the answer linear in size, however many run at once.
        for other_index, other, other_slot in still:
            if task.fact is None or other.fact is None:
                text = f"{c.team(slot.team)} cannot do both {c.run(other, other_slot)} and {c.run(task, slot)}."
                yield Violation(Rule.ONE_TASK_AT_A_TIME, (other_index, index), text)
                if task.fact is None:
                    break
        running[slot.team] = [*still, (index, task, slot)]


def team_has_time_to_travel(c: Checking) -> Iterator[Violation]:
    """A leg among facts and bases alone binds nobody. Stops that overlap break another rule, which reports them."""
    for leg in legs(c.problem, c.schedule):
        stops, room = (leg.source, leg.after, leg.to), leg.to.span.start - leg.after.span.end
        if 0 <= room < leg.minutes and not all(stop.fixed for stop in stops):
            tasks = tuple(dict.fromkeys(stop.task for stop in stops if stop.task is not None))
            yield Violation(Rule.TRAVEL, tasks, too_far(c.problem, leg))


def too_far(problem: Problem, leg: Leg) -> str:
    source, target = (problem.locations[place or 0].name for place in (leg.source.ends, leg.to.begins))
    leaves, arrives = leg.after.span.end, leg.to.span.start
    after = "its hours begin" if leg.after.task is None else f"{problem.tasks[leg.after.task].name} ends"
    to = "its hours end" if leg.to.task is None else f"{problem.tasks[leg.to.task].name} starts"
    return (
        f"{problem.teams[leg.team].name} cannot get from {source} to {target} in {in_minutes(arrives - leaves)}: "
        f"{after} at {problem.timeline.label(leaves)}, {to} at {problem.timeline.label(arrives)}, "
        f"and the way takes {in_minutes(leg.minutes)}."
    )


def post(m: Posting) -> None:
    if all(isinstance(start, int) for start in m.start.values()):
        for clique in cliques({task: m.problem.tasks[task].span(at[0].start) for task, at in m.starts.items()}):
            for team in sorted({team for task in clique for team in m.on[task]}):
                m.model.add_at_most_one([m.on[task][team] for task in clique if team in m.on[task]])
    if not m.fixed:
        intervals = defaultdict(list)
        for team, rests in m.breaks.items():
            for _, duration, start, on in rests:
                intervals[team].append(m.model.new_optional_fixed_size_interval_var(start, duration, on, ""))
        for task, teams in m.on.items():
            for team, on in teams.items():
                intervals[team].append(m.interval(task, on))
        for of_team in intervals.values():
            m.model.add_no_overlap(of_team)
    post_travel(m)


def ties(problem: Problem, schedule: Schedule, tasks: Collection[int]) -> Iterator[int]:
    """The tasks of the same team that overlap one of `tasks`. With travel, all of that team."""
    spans = defaultdict(list)
    for task in tasks:
        if slot := schedule[task]:
            spans[slot.team].append(problem.tasks[task].span(slot.start))
    for index, slot in enumerate(schedule) if spans else ():
        for start, end in spans[slot.team] if slot and slot.team in spans else ():
            if problem.travel or (slot and start - problem.tasks[index].duration < slot.start < end):
                yield index
