"""Lays a problem out in the search's memory, and translates schedules to and from the search's numbering."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from replan_solver.model.measures import loss_weights
from replan_solver.model.problem import MAX_TASKS, MAX_TEAMS, Schedule, Slot
from replan_solver.model.spans import Span
from replan_solver.rules.domains import Outline
from replan_solver.search.clusters import wards
from replan_solver.search.compiling import entry
from replan_solver.search.state import DROPPED, LOSS, NEVER, STATE, Ints, Tables


class Layout:
    """What all searches of one problem share. `state` and `tables` hold the schedule that drops every task."""

    def __init__(self, rules: Outline) -> None:
        problem = self.problem = rules.problem
        if len(problem.tasks) > MAX_TASKS or len(problem.teams) > MAX_TEAMS:
            raise ValueError(f"a site has at most {MAX_TASKS} tasks and {MAX_TEAMS} teams")
        home = [old.start if old else task.planned for task, old in zip(problem.tasks, problem.accepted, strict=True)]
        self.state = np.zeros(1, STATE)
        self.tasks, self.teams = self._number(rules, home)
        self._task_number = {task: number for number, task in enumerate(self.tasks)}
        self._team_number = {team: number for number, team in enumerate(self.teams)}
        self._describe_tasks(rules, [home[task] for task in self.tasks])
        offers, spans = self._offers(rules)
        self._rule_out_dependants(rules)
        self._start_empty()
        self.tables = Tables(offers, spans, *self._ties(rules), *self._counters(rules))

    def encode(self, schedule: Schedule) -> tuple[Ints, Ints]:
        slots = [schedule[task] for task in self.tasks]
        teams = [self._team_number[slot.team] if slot else DROPPED for slot in slots]
        return np.array(teams, np.int64), np.array([slot.start if slot else 0 for slot in slots], np.int64)

    def decode(self, teams: Ints, starts: Ints) -> Schedule:
        slots = [task.fact for task in self.problem.tasks]
        for task, team, start in zip(self.tasks, teams.tolist(), starts.tolist(), strict=True):
            if team != DROPPED:
                slots[task] = Slot(self.teams[team], start)
        return tuple(slots)

    def hopeless(self) -> list[int]:
        """The tasks that cannot be done even alone, or that need one that cannot."""
        return [self.tasks[number] for number in np.flatnonzero(self._field("low") > self._field("high"))]

    def _field(self, name: str) -> NDArray[np.int64]:
        column: NDArray[np.int64] = self.state[name][0, : len(self.tasks)]
        return column

    def _number(self, rules: Outline, home: list[int]) -> tuple[list[int], list[int]]:
        """The problem's tasks and teams, in the order of their numbers here."""
        accepted, s = self.problem.accepted, self.state[0]
        tasks = sorted((i for i, task in enumerate(self.problem.tasks) if task.fact is None), key=home.__getitem__)
        working = [team for team, free in enumerate(rules.free) if free]
        # A home team that cannot work at all still needs a number, so that leaving it counts as a reallocation.
        divided = wards(rules, [*dict.fromkeys([*working, *(old.team for task in tasks if (old := accepted[task]))])])
        of_team = {team: ward for ward, teams in enumerate(divided) for team in teams}

        @cache
        def open_to(able: frozenset[int]) -> list[int]:
            return sorted({of_team[team] for team in able.intersection(working)}) or [0]

        def ward_of(task: int) -> int:
            slot = accepted[task]
            choices = [of_team[slot.team]] if slot else open_to(rules.able[task])
            return choices[task % len(choices)]

        tasks.sort(key=ward_of)
        s["ward"][: len(tasks)] = [*map(ward_of, tasks)]
        s["wards"], s["team_to"] = len(divided), len(of_team)
        s["ward_teams"][: len(divided) + 1] = np.cumsum([0, *map(len, divided)])
        s["ward_tasks"][: len(divided) + 1] = np.searchsorted(s["ward"][: len(tasks)], np.arange(len(divided) + 1))
        return tasks, list(of_team)

    def _describe_tasks(self, rules: Outline, home_starts: list[int]) -> None:
        tasks, weights = [self.problem.tasks[task] for task in self.tasks], loss_weights(self.problem)
        ranks = sorted({task.rank for task in tasks})
        self.state["tasks"], self.state["teams"] = len(tasks), len(self.teams)
        self._field("duration")[:] = [task.duration for task in tasks]
        self._field("home_team")[:] = self.encode(self.problem.accepted)[0]
        self._field("home_start")[:] = home_starts
        self._field("weight")[:] = [weights[task] for task in self.tasks]
        self._field("urgency")[:] = [4 ** ranks.index(task.rank) for task in tasks]
        self._field("worth")[:] = np.ceil(self._field("urgency") * 10 * (30 / self._field("duration")) ** 1.5)
        self._field("group")[:] = self._field("mate")[:] = np.arange(len(tasks))
        for group in rules.groups:
            members = sorted(self._task_number[task] for task in group)
            self._field("group")[members] = members[0]
            self._field("mate")[members] = [*members[1:], members[0]]

    def _offers(self, rules: Outline) -> tuple[Ints, Ints]:
        masks = {teams: [team in teams for team in self.teams] for teams in {rules.able[task] for task in self.tasks}}
        kinds = {teams: kind for kind, teams in enumerate(masks)}
        able = np.array(list(masks.values()), np.bool_).reshape(len(masks), len(self.teams))
        able = able[np.array([kinds[rules.able[task]] for task in self.tasks], np.intp)]
        room, free = _packed([rules.room[task] for task in self.tasks]), _packed([rules.free[t] for t in self.teams])
        offers, spans = np.zeros(able.size + 1, np.int64), np.zeros((able.size, 3), np.int64)
        while True:
            count = pair_up(self.state, able, *room, *free, self.problem.not_before, offers, spans)
            if count <= len(spans):
                return offers, spans
            spans = np.zeros((count, 3), np.int64)

    def _rule_out_dependants(self, rules: Outline) -> None:
        low, high = self._field("low"), self._field("high")
        needs = sorted((self._task_number[a], self._task_number[b]) for a, b, needed, *_ in rules.links if needed)
        while doomed := [b for a, b in needs if low[a] > high[a] and low[b] <= high[b]]:
            low[doomed], high[doomed] = NEVER, -NEVER

    def _start_empty(self) -> None:
        s, count = self.state[0], len(self.tasks)
        possible = self._field("low") <= self._field("high")
        self._field("team")[:] = DROPPED
        s["dropped_count"] = possible.sum()
        s["dropped"][: possible.sum()] = np.flatnonzero(possible)
        self._field("dropped_at")[possible] = np.arange(possible.sum())
        s["values"][LOSS], s["loss_bound"] = self._field("weight").sum(), self._field("weight")[~possible].sum()
        heads = count + 2 * np.arange(len(self.teams))
        for nodes, minute in ((heads, -NEVER), (heads + 1, NEVER)):
            for name in ("start", "home_start", "low", "high"):
                s[name][nodes] = minute
            s["previous"][nodes], s["next"][nodes] = heads, heads + 1
        s["finger"][: len(heads)] = heads

    def _ties(self, rules: Outline) -> tuple[Ints, Ints]:
        ties: list[list[tuple[int, int]]] = [[] for _ in range(3 * len(self.tasks))]
        for first, second, needs, *_ in rules.links:
            ties[3 * self._task_number[second]].append((self._task_number[first], needs))
            ties[3 * self._task_number[first] + 1].append((self._task_number[second], needs))
        for number, pool in enumerate(rules.pools):
            for task, count in pool.demand.items():
                ties[3 * self._task_number[task] + 2].append((number, count))
        return _packed(ties)

    def _counters(self, rules: Outline) -> tuple[Ints, Ints]:
        possible = self._field("low") <= self._field("high")
        low, high, home, duration = (self._field(name)[possible] for name in ("low", "high", "home_start", "duration"))
        origin, end = (int(low.min()), int((high + duration).max())) if possible.any() else (0, 0)
        self.state["origin"] = origin
        spare = np.zeros((len(rules.pools), end - origin), np.int64)
        for minutes, pool in zip(spare, rules.pools, strict=True):
            minutes[:] = pool.size
            for span, count in pool.taken:
                minutes[max(0, span.start - origin) : max(0, span.end - origin)] -= count
        return spare, np.zeros(np.maximum(high - home, home - low).max(initial=0) + 1, np.int64)


def _packed(lists: list[tuple[Span, ...]] | list[list[tuple[int, int]]]) -> tuple[Ints, Ints]:
    """Lists of pairs as one table of rows, and where each list begins in it."""
    limits = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return limits, np.array([value for pairs in lists for pair in pairs for value in pair], np.int64).reshape(-1, 2)


@entry
def pair_up(
    state: Any,
    able: NDArray[np.bool_],
    room_at: Ints,
    room: Ints,
    free_at: Ints,
    free: Ints,
    not_before: int,
    offers: Ints,
    spans: Ints,
) -> int:
    """`Outline.starts` for all tasks, compiled. Returns how many rows `spans` needs, and fills those that it has."""
    s, count = state[0], 0
    for task in range(s.tasks):
        s.low[task], s.high[task] = NEVER, -NEVER
        home = s.home_start[task]
        for team in range(s.teams):
            for part in range(room_at[task], room_at[task + 1] if able[task, team] else 0):
                for span in range(free_at[team], free_at[team + 1]):
                    low = max(room[part, 0], free[span, 0])
                    high = min(room[part, 1], free[span, 1]) - s.duration[task]
                    stays = team == s.home_team[task] and low <= home <= min(high, not_before - 1)
                    for first, last in ((home, home if stays else -NEVER), (max(low, not_before), high)):
                        if first <= last:
                            if count < len(spans):
                                spans[count, 0], spans[count, 1], spans[count, 2] = first, last, team
                            count += 1
                            s.low[task], s.high[task] = min(s.low[task], first), max(s.high[task], last)
            offers[task * s.teams + team + 1] = count
    return count
