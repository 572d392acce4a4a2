"""The shift as a planner of one mode sees it, reduced once for all the bounds, searches and models."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from replan_solver.measures import loss_weights
from replan_solver.plan.result import Mode, loads
from replan_solver.problem import Problem, Schedule, Task
from replan_solver.rules.domains import Domains, Starts, domains
from replan_solver.spans import merge


@dataclass(frozen=True, slots=True)
class Shift:
    mode: Mode
    problem: Problem
    """No team is a reserve. In allocation, each window has shrunk to one start."""
    domains: Domains
    weights: tuple[int, ...]
    """What dropping each task loses."""
    facts: Schedule
    """The schedule that does nothing more."""
    worked: Counter[int]
    """The minutes of each team that has facts. Those teams are in use whatever the plan."""
    starts: dict[int, Starts]
    """The open tasks: those that some team can do, with the starts that any team offers."""

    @classmethod
    def of(cls, problem: Problem, mode: Mode) -> "Shift":
        tasks = tuple(map(_at_fixed_start, problem.tasks)) if mode is Mode.ALLOCATE else problem.tasks
        problem = replace(problem, tasks=tasks, teams=tuple(replace(team, reserve=False) for team in problem.teams))
        reduced = domains(problem)
        facts = tuple(task.fact for task in tasks)
        starts = {
            task: tuple(merge(span for spans in set(offers.values()) for span in spans))
            for task, offers in enumerate(reduced.starts)
            if offers
        }
        return cls(mode, problem, reduced, tuple(loss_weights(problem)), facts, loads(problem, facts), starts)

    def loss(self, schedule: Schedule) -> int:
        return sum(weight for weight, slot in zip(self.weights, schedule, strict=True) if slot is None)

    def unavoidable_loss(self) -> int:
        """The weight of the tasks that nobody can do."""
        return sum(weight for task, weight in enumerate(self.weights) if task not in self.starts)

    def droppable(self, loss: int) -> set[int]:
        """The open tasks that a plan might drop without losing more than `loss`."""
        spare = loss - self.unavoidable_loss()
        return {task for task in self.starts if self.weights[task] <= spare}

    def equivalent_teams(self) -> list[list[int]]:
        """Classes of teams that can trade all their tasks in any plan. Teams that can do nothing are in none."""
        classes = defaultdict(list)
        for team in range(len(self.problem.teams)):
            offers = tuple(self.domains.starts[task].get(team) for task in self.starts)
            if any(offers) or team in self.worked:
                classes[offers, self.worked[team]].append(team)
        return list(classes.values())


def _at_fixed_start(task: Task) -> Task:
    start = task.planned if task.pinned_start is None else task.pinned_start
    return replace(task, earliest=max(task.earliest, start), latest=min(task.latest, start))
