"""The past is fixed, and nothing is moved to start before now plus the notice time."""

from collections.abc import Iterator

from replan_solver.rules.violations import Checking, Rule, Violation


def past_is_fixed(c: Checking) -> Iterator[Violation]:
    problem = c.problem
    for index, (task, slot) in enumerate(zip(problem.tasks, c.schedule, strict=True)):
        if task.fact is not None:
            if slot != task.fact:
                yield Violation(Rule.PAST, (index,), f"{c.run(task, task.fact)} has begun and cannot change.")
        elif slot and slot.start < problem.not_before and slot != problem.accepted[index]:
            text = f"{task.name} cannot be moved to start before {c.time(problem.not_before)}."
            yield Violation(Rule.PAST, (index,), text)
