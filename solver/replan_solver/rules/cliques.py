"""Sets of tasks that run at one moment."""

from collections.abc import Mapping, Sequence

from replan_solver.model.spans import Span


def cliques(spans: Mapping[int, Span]) -> list[tuple[int, ...]]:
    """The maximal sets of spans that share a minute, in order of time. Any two that overlap are in one of them."""
    found = []
    running: set[int] = set()
    grown = False
    # At one minute, ends sort before starts, since spans are half-open.
    edges = [edge for task, span in spans.items() for edge in ((span.start, True, task), (span.end, False, task))]
    for _, begins, task in sorted(edges):
        if begins:
            running.add(task)
        else:
            if grown:
                found.append(tuple(sorted(running)))
            running.remove(task)
        grown = begins
    return found


def overlap_masks(jobs: Sequence[Sequence[int]], spans: Mapping[int, Span]) -> list[int]:
    """For each job, as bits, itself and the jobs with a span that overlaps one of its own."""
    job_of = {task: index for index, job in enumerate(jobs) for task in job}
    masks = [0] * len(jobs)
    for clique in cliques(spans):
        members = {job_of[task] for task in clique}
        mask = sum(1 << job for job in members)
        for job in members:
            masks[job] |= mask
    return masks
