"""The search's memory. Compiled code takes it as `s`, one record passed by pointer, and `tab`, the tables.

Teams are numbered by ward, and tasks by ward and then by home start, so a range of tasks is a ward's stretch of time.
Facts are left out. Each team is a linked list of its tasks in order of time, between two sentinel nodes that are
numbered after the tasks.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from replan_solver.model.problem import MAX_TASKS, MAX_TEAMS
from replan_solver.search.compiling import inner

NODES = MAX_TASKS + 2 * MAX_TEAMS
NEVER = 10**9
"""Later than any minute."""
DROPPED = -1
"""The team of a task that is not done."""

# Positions in `s.values`. The first five are the measures, in the order of `Measure`, with the loss for dropped.
LOSS, REALLOCATED, SHIFTED, TOTAL_SHIFT, MAX_SHIFT, EXCESS = range(6)

_PER_NODE = (
    "duration",
    "home_team",  # the accepted team; DROPPED where there is none, and no change of the task counts
    "home_start",  # the accepted start, or else the planned one
    "low",  # the earliest and latest start on any team; low > high where nobody can do the task
    "high",
    "ward",
    "ward_teams",  # by ward: its first team and its first task; the next entry ends them
    "ward_tasks",
    "weight",  # in the loss
    "urgency",  # higher for higher ranks
    "worth",  # of saving the task: more for an urgent one, and for a short one, which leaves room for others
    "absence",  # a multiple of `worth` that grows while the task stays dropped
    "group",  # the group's lowest member; a task in no group is a group of its own
    "mate",  # the next member of the group, in a ring
    "group_team",  # by group: the team of its done members, and how many they are
    "group_done",
    "team",
    "start",
    "previous",
    "next",
    "finger",  # by team: the node that was looked at last
    "dropped",  # the dropped tasks that somebody could do, and each one's place among them
    "dropped_at",
    "trail",  # the tasks that this step touched, and by task where it stood before
    "trail_step",
    "trail_team",
    "trail_start",
    "pushed",  # the tasks that a trial insertion pushed, and by task where it stood before
    "pushed_trial",
    "pushed_from",
    "pending",  # the tasks that this step is to insert
    "pending_step",
    "sort_key",
    "chain",  # the tasks that an exchange or a crossover moves together
    "chain_step",
    "differing",
    "stack",
    "opened",  # the teams on which this step made room
)
_COUNTERS = (
    "tasks",
    "teams",
    "wards",
    "origin",  # the minute of the first column of `tab.spare`
    "dropped_count",
    "trail_count",
    "pushed_count",
    "pending_count",
    "chain_count",
    "opened_count",
    "step",  # stamps: an entry of a `_step` or `_trial` array counts only if it equals the present one
    "trial",
    "moment",  # the minute around which this step works
    "focus_from",  # the tasks that steps start from
    "focus_to",
    "team_from",  # the teams that steps turn to
    "team_to",
    "roaming",  # whether those are all teams in this episode, or the ward's in focus
    "barren",  # saving episodes since one saved a task
    "lucky",  # saving episodes that are yet to roam
    "goal",  # the measure that this walk lowers
    "tolerance",  # how much more absence this step may drop than it saves
    "cap",  # EXCESS sums what the shifts exceed this by
    "steps",
    "saving_steps",
    "saving_row",  # the order from whose best the saving episodes start
    "last_saved",  # `saving_steps` when the loss last fell
    "loss_bound",
    "improvements",
    "stop",  # set from another thread
    "best_team",  # the cheapest place found for the task in hand: team, the node that follows, start
    "best_node",
    "best_start",
)
STATE = np.dtype(
    [(name, np.int64) for name in _COUNTERS]
    + [("random", np.uint64), ("trial_cost", np.float64), ("best_cost", np.float64), ("noise", np.float64)]
    + [("values", np.int64, 6), ("before", np.int64, 6), ("price", np.float64, 6)]
    + [(name, np.int64, NODES) for name in _PER_NODE],
    align=True,
)
State: TypeAlias = Any
Ints: TypeAlias = NDArray[np.int64]


class Tables(NamedTuple):
    """What steps read and write, where its size depends on the problem."""

    offers: Ints
    """Entry `task * teams + team` and the next delimit that pair's rows of `spans`."""
    spans: Ints
    """Rows of a first start, a last start and the team."""
    ties: Ints
    """Entries `3 * task` to `3 * task + 3` delimit its rows of `rows`: predecessors, successors, vehicle pools."""
    rows: Ints
    """A linked task and whether the link is a need, or a pool and a number of vehicles."""
    spare: Ints
    """By pool and minute: vehicles not in use."""
    shifts: Ints
    """By size of shift: how many tasks have it."""


class Bests(NamedTuple):
    """One row for each order, and a last one for the walk in progress."""

    measures: NDArray[np.int64]
    """The order's measures, as positions in `s.values`."""
    proved: NDArray[np.int64]
    """How many leading measures are known to be optimal."""
    values: NDArray[np.int64]
    team: Ints
    start: Ints


@inner
def random(s: State) -> float:
    """Uniform in [0, 1), by xorshift64*."""
    x = s.random
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    s.random = x
    return float((x * np.uint64(2685821657736338717)) >> np.uint64(11)) * 2.0**-53


@inner
def below(s: State, limit: int) -> int:
    return int(random(s) * limit)


@inner
def between(s: State, low: float, high: float) -> float:
    """Uniform on a logarithmic scale."""
    return float(low * (high / low) ** random(s))
