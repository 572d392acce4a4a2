"""A lower bound on the teams from same-team groups: jobs that clash in pairs, though never all at one moment."""

from replan_solver.deadline import Deadline
from replan_solver.exact.planning.peak import Peaks
from replan_solver.model.spans import Span
from replan_solver.rules.cliques import overlap_masks


def clashing_jobs(peaks: Peaks, known: int, deadline: Deadline) -> int:
    """The most jobs of which no two can share a team, or `known` if no more are found."""
    staffing = peaks.staffing
    certain = {
        task: Span(window.end - 1, window.start + staffing.problem.tasks[task].duration)
        for task, window in peaks.windows.items()
        if task not in peaks.droppable and window.end - window.start <= staffing.problem.tasks[task].duration
    }
    jobs = staffing.jobs(certain)
    clashes = overlap_masks(jobs, certain)
    # A clique of single tasks shares a moment, and the peak has counted it. Groups come first.
    stack = [(1, clashes[job] >> job + 1 << job + 1) for job, tasks in enumerate(jobs) if len(tasks) > 1]
    while stack and not deadline.passed():
        size, candidates = stack.pop()
        known = max(known, size)
        if size + candidates.bit_count() > known:
            job = (candidates & -candidates).bit_length() - 1
            candidates ^= 1 << job
            stack += [(size, candidates), (size + 1, candidates & clashes[job])]
    return known
