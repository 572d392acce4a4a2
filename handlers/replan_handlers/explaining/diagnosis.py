"""The diagnosis of a disruption: what stands in the way when every start stays as it is."""

from replan_handlers.explaining.conflicts import conflict_message
from replan_handlers.explaining.words import Words, counted, listed
from replan_schemas.explanations import Diagnosis, ExplainMethod
from replan_solver.deadline import Deadline
from replan_solver.explain import diagnosis as solver
from replan_solver.model.problem import Problem


def diagnose(problem: Problem, deadline: Deadline, *methods: ExplainMethod) -> Diagnosis:
    """Raises ValueError for two methods that answer the same question."""
    found = solver.diagnose(problem, deadline, [solver.Method(method) for method in methods])
    words = Words(problem)
    return Diagnosis(
        reallocation_suffices=found.suffices,
        text=_summary(words, found),
        conflicts=tuple(conflict_message(words, told) for told in found.conflicts),
        all_conflicts=found.complete,
        drop=words.task_ids(found.correction.tasks),
        split=tuple(words.task_ids(group) for group in found.correction.groups),
        drop_minimal=found.correction.minimal,
        drop_smallest=found.correction.smallest,
        methods=methods if methods and solver.knows_every_rule(problem) else (ExplainMethod.DEFAULT,),
    )


def _summary(words: Words, found: solver.Diagnosis) -> str:
    if found.suffices:
        return "Every task can keep its start: the right choice of teams is enough."
    if found.suffices is None:
        return "The time ran out before it was known whether every task can keep its start."
    correction = found.correction
    losses = [f"dropping {counted(len(correction.tasks), 'task')}"] if correction.tasks else []
    losses += [f"splitting {counted(len(correction.groups), 'same-team group')}"] if correction.groups else []
    if correction.smallest:
        proof = "and no less will do"
    elif correction.minimal:
        proof = "though another choice may lose less"
    else:
        proof = "though the time ran out before that was proved necessary"
    seen = f"{'' if found.complete else 'at least '}{counted(max(1, len(found.conflicts)), 'conflict')}"
    return f"Changing teams is not enough: {seen}. Keeping every start means {listed(losses)}, {proof}."
