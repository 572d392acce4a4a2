"""Lays a problem out in the search's memory, and translates schedules to and from the search's numbering."""

from collections.abc import Iterable, Sequence
from enum import Enum, auto
from functools import cache, lru_cache

import numpy as np

from replan_solver.model.measures import loads, loss_weights
from replan_solver.model.problem import MAX_TASKS, MAX_TEAMS, Schedule, Slot, Travel
from replan_solver.model.routes import fixed_stops
from replan_solver.model.spans import FOREVER
from replan_solver.rules.domains import Outline, Starts
from replan_solver.rules.links import lags
from replan_solver.search.clusters import clusters
from replan_solver.search.derived import Derived
from replan_solver.search.laying import lay_breaks, lay_modes, lay_overtime, lay_seats
from replan_solver.search.memory import Memory, Table
from replan_solver.search.preparing import Calendars, count_fixed_legs, list_neighbours, pair_up
from replan_solver.search.pushing import MAX_PUSHES
from replan_solver.search.state import DROPPED, LOSS, NEIGHBOURS, NEVER, NOWHERE, TEAMS_USED, VALUES, Search

SHARED = ("domains", "starts", "modes", "breaks", "demands", "travel", "neighbours", "clusters")


class Home(Enum):
    """Where a task would rather be. Only leaving an accepted slot counts as a change."""

    ACCEPTED = auto()
    PLANNED = auto()
    EARLIEST = auto()


class Layout:
    """What all searches of one problem start from. In `memory` every task is dropped, and no break is taken."""

    def __init__(self, rules: Outline, home: Home = Home.ACCEPTED) -> None:
        problem = self.problem = rules.problem
        if len(problem.tasks) > MAX_TASKS or len(problem.teams) > MAX_TEAMS:
            raise ValueError(f"a site has at most {MAX_TASKS} tasks and {MAX_TEAMS} teams")
        self.rules, self.home, self.memory, self.derived = rules, home, Memory(Search), Derived(rules)
        rules = self.derived.rules
        self._tasks, self._accepted = rules.problem.tasks, rules.problem.accepted
        starts = [old.start if old else task.planned for task, old in zip(self._tasks, self._accepted, strict=True)]
        self._worked = loads(problem, tuple(task.fact for task in problem.tasks))
        self.tasks, self.teams = self._number(rules, starts)
        self._task_number = {task: number for number, task in enumerate(self.tasks)}
        self._team_number = {team: number for number, team in enumerate(self.teams)}
        self._stops = self._lay_routes()[: len(self.tasks)]
        self._describe_tasks(rules, [starts[task] for task in self.tasks])
        lay_seats(self.memory, self.derived, self._task_number)
        lay_breaks(self.memory, self.derived, self._task_number, self._team_number)
        self._mode_number, paused = lay_modes(self.memory, self.derived, self._task_number, self._team_number)
        self._lay_domains(rules, paused)
        self._lay_links(rules)
        self._lay_pools(rules)
        self._start_empty()
        self.empty = self.encode(tuple(task.fact for task in problem.tasks))

    def encode(self, schedule: Schedule) -> Table:
        """Of a valid schedule: a team, a start and a mode for each task."""
        spread, modes = self.derived.spread(schedule)
        table = self._table(spread)
        for task, mode in modes.items():
            table[self._task_number[task], 2] = self._mode_number[task, mode]
        return table

    def decode(self, found: Table) -> Schedule:
        slots, pauses = [task.fact for task in self._tasks], self.memory["modes"]["pause"].tolist()
        for task, (team, start, mode) in zip(self.tasks, found.tolist(), strict=True):
            if team != DROPPED:
                slots[task] = Slot(self.teams[team], start, (), pauses[mode])
        return self.derived.gathered(slots)

    def hopeless(self) -> list[int]:
        """The tasks that cannot be done even alone, or that need one that cannot."""
        found = (self.tasks[number] for number in np.flatnonzero(self._stops["low"] > self._stops["high"]))
        return [task for task in found if task < len(self.problem.tasks)]

    def _table(self, schedule: Schedule) -> Table:
        slots = (schedule[task] for task in self.tasks)
        rows = [(self._team_number[slot.team], slot.start, 0) if slot else (DROPPED, 0, 0) for slot in slots]
        return np.array(rows, np.int64).reshape(-1, 3)

    def _longest_pauses(self) -> Table:
        pauses = np.zeros(len(self.tasks), np.int64)
        for task, mode in self._mode_number:
            pauses[self._task_number[task]] = max(mode.pause, pauses[self._task_number[task]])
        return pauses

    def _number(self, rules: Outline, home: list[int]) -> tuple[list[int], list[int]]:
        """The problem's tasks and teams, in the order of their numbers here."""
        accepted, memory = self._accepted, self.memory
        # Ties go by id, so that the order of a plan's rows changes nothing.
        ahead = sorted((home[i], task.id, i) for i, task in enumerate(self._tasks) if task.fact is None)
        tasks, by_id = [i for _, _, i in ahead], [team.id for team in self.problem.teams].__getitem__
        working = sorted((team for team, free in enumerate(rules.working) if free), key=by_id)
        # A team that cannot work still needs a number if leaving it is a reallocation, or its past counts in a measure.
        idle = [*(old.team for task in tasks if (old := accepted[task])), *sorted(self._worked, key=by_id)]
        divided = clusters(rules, [*dict.fromkeys([*working, *idle])])
        of_team = {team: cluster for cluster, teams in enumerate(divided) for team in teams}

        @cache
        def open_to(able: frozenset[int]) -> list[int]:
            return sorted({of_team[team] for team in able.intersection(working)}) or [0]

        def cluster_of(task: int) -> int:
            slot = accepted[task]
            choices = [of_team[slot.team]] if slot else open_to(rules.able[task])
            return choices[task % len(choices)]

        tasks.sort(key=cluster_of)
        numbers = memory.allocate("tasks", len(tasks))["cluster"]
        numbers[:] = [*map(cluster_of, tasks)]
        firsts = np.cumsum([0, *map(len, divided)]), np.searchsorted(numbers, np.arange(len(divided) + 1))
        memory.fill("clusters", np.stack(firsts, axis=1))
        memory.row["task_count"], memory.row["team_count"] = len(tasks), len(of_team)
        return tasks, list(of_team)

    def _place(self, location: int | None) -> int:
        return NOWHERE if location is None else 1 + self.problem.travel.rows[location]

    def _lay_routes(self) -> Table:
        memory, travel = self.memory, self.problem.travel
        fixed = fixed_stops(self.problem) if travel else {}
        routes, rows = memory.allocate("routes", len(self.teams)), list[tuple[int, ...]]()
        for number, team in enumerate(self.teams):
            own = [(*stop.span, self._place(stop.begins), self._place(stop.ends)) for stop in fixed.get(team, ())]
            own = [(-NEVER, -NEVER, NOWHERE, NOWHERE), *own, (NEVER, NEVER, NOWHERE, NOWHERE)]
            first = routes["finger"][number] = len(self.tasks) + len(rows)
            for at, (start, end, begins, ends) in enumerate(own, first):
                previous, following = max(first, at - 1), min(first + len(own) - 1, at + 1)
                rows.append((number, start, start, start, end - start, previous, following, begins, ends))
        routes["load"] = routes["past_load"] = [self._worked[team] for team in self.teams]
        routes["sharing"] = [team in self.problem.sharing for team in self.teams]
        stops = memory.allocate("stops", len(self.tasks) + len(rows))
        names = ("team", "start", "low", "high", "duration", "previous", "next", "begins", "ends")
        for name, column in zip(names, zip(*rows, strict=True), strict=False):
            stops[name][len(self.tasks) :] = column
        for number, task in enumerate(self.tasks if travel else ()):
            places = map(self._place, travel.ends(self._tasks[task].locations))
            stops["begins"][number], stops["ends"][number] = places
        stops["place"], stops["source"] = stops["ends"], np.arange(len(stops))
        memory.row["place_count"] = 1 + len(travel.locations)
        memory.fill("travel", _matrix(travel))
        return stops

    def _describe_tasks(self, rules: Outline, home_starts: list[int]) -> None:
        tasks, weights = [self._tasks[task] for task in self.tasks], loss_weights(self.problem)
        weights += [0] * (len(self._tasks) - len(weights))
        ranks, stops, rows = sorted({task.rank for task in tasks}), self._stops, self.memory["tasks"]
        stops["team"], stops["duration"] = DROPPED, [task.duration for task in tasks]
        stops["home_team"], stops["home_start"] = self._table(self._accepted)[:, 0], home_starts
        stops["work"] = stops["duration"]
        stops["last_on_time"] = [task.last_on_time for task in tasks]
        rows["weight"] = [weights[task] for task in self.tasks]
        rows["urgency"] = [round(4 ** (ranks.index(task.rank) * 5 / max(5, len(ranks) - 1))) for task in tasks]
        rows["worth"] = np.ceil(rows["urgency"] * 10 * (30 / stops["duration"]) ** 1.5)
        rows["group"] = rows["mate"] = np.arange(len(tasks))
        for group in rules.groups:
            members = sorted(self._task_number[task] for task in group)
            rows["group"][members], rows["mate"][members] = members[0], [*members[1:], members[0]]

    def _lay_domains(self, rules: Outline, of_modes: list[dict[int, Starts]]) -> None:
        memory, given = self.memory, Memory(Calendars)
        sets = {teams: kind for kind, teams in enumerate({rules.able[task] for task in self.tasks})}
        given.fill("able", [[team in teams for team in self.teams] for teams in sets])
        given.fill("kinds", [sets[rules.able[task]] for task in self.tasks])
        given.fill("rooms", _ranges(rooms := [rules.room[task] for task in self.tasks]))
        given.fill("room", [span for spans in rooms for span in spans])
        given.fill("frees", _ranges(frees := [rules.working[team] for team in self.teams]))
        given.fill("free", [span for spans in frees for span in spans])
        given.row["not_before"] = self.problem.not_before
        listed = [
            [
                (low, high - 1, number)
                for number, team in enumerate(self.teams if own else ())
                for low, high in own.get(team, ())
            ]
            for own in (*(self.derived.starts.get(task, {}) for task in self.tasks), *of_modes)
        ]
        given.fill("listed", _ranges(listed))
        given.fill("starts", [row for own in listed for row in own])
        count = len(memory.allocate("domains", len(listed) * len(self.teams) + 1))
        while len(memory.allocate("starts", count)) < (count := pair_up(memory.address, given.address)):
            pass
        if self.home is not Home.ACCEPTED:
            planned = [self._tasks[task].planned for task in self.tasks]
            self._stops["home_start"] = planned if self.home is Home.PLANNED else self._stops["low"]
            self._stops["home_team"] = DROPPED

    def _lay_links(self, rules: Outline) -> None:
        rows: list[list[tuple[int, ...]]] = [[] for _ in self.tasks]
        low, high, needs = self._stops["low"], self._stops["high"], []
        for link in rules.links:
            first, second = self._task_number[link.first], self._task_number[link.second]
            least, most = lags(rules.problem, link)
            ends = (link.from_end, link.to_end, 0)
            rows[first].append((second, least, most, False, link.needs, link.other_team, True, *ends))
            rows[second].append((first, -most, -least, link.needs, False, link.other_team, False, *ends))
            if most < FOREVER:
                self.memory["tasks"]["coupled"][[first, second]] = True
            needs += [(first, second)] * link.needs
        self._stops["links_from"], self._stops["links_to"] = _ranges(rows).T
        self.memory.fill("links", [row for own in rows for row in sorted(own)])
        while doomed := [b for a, b in needs if low[a] > high[a] and low[b] <= high[b]]:
            low[doomed], high[doomed] = NEVER, -NEVER

    def _lay_pools(self, rules: Outline) -> None:
        possible = self._stops["low"] <= self._stops["high"]
        ends = (self._stops["high"] + self._stops["duration"] + self._longest_pauses())[possible]
        origin, end = (self._stops["low"][possible].min(), ends.max()) if len(ends) else (0, 0)
        spare = self.memory.allocate("spare", len(rules.pools) * (end - origin)).reshape(len(rules.pools), end - origin)
        rows: list[list[tuple[int, int]]] = [[] for _ in self.tasks]
        for number, pool in enumerate(rules.pools):
            spare[number] = pool.size
            for span, count in pool.taken:
                spare[number, max(0, span.start - origin) : max(0, span.end - origin)] -= count
            for task, count in pool.demand.items():
                rows[self._task_number[task]].append((number * (end - origin) - origin, count))
        self._stops["demands_from"], self._stops["demands_to"] = _ranges(rows).T
        self.memory.fill("demands", [row for own in rows for row in own])

    def _start_empty(self) -> None:
        memory, s, count = self.memory, self.memory.row, len(self.tasks)
        possible = self._stops["low"] <= self._stops["high"]
        stops, weights = self._stops[possible], memory["tasks"]["weight"]
        dropped = np.flatnonzero(possible & (self._stops["work"] > 0))
        for name in ("dropped", "trail", "pending", "chain", "pushed", "stack"):
            memory.allocate(f"{name}.items", count + MAX_PUSHES + 2)
        memory["dropped.items"][: len(dropped)], s["dropped"]["count"] = dropped, len(dropped)
        memory["tasks"]["dropped_at"][dropped] = np.arange(len(dropped))
        last = np.array([self._tasks[task].last_end - self._tasks[task].duration for task in self.tasks], np.int64)
        latest = np.minimum(self._stops["high"] + self._longest_pauses(), last)[possible]
        farthest = np.maximum(stops["high"] - stops["home_start"], stops["home_start"] - stops["low"]).max(initial=0)
        lengths = {"shifts": farthest + 1, "delays": (latest - stops["last_on_time"]).max(initial=0) + 1}
        lengths |= {"marks": len(memory["stops"]), "sort_keys": count, "opened.items": len(self.teams), "halt": 1}
        lengths |= {"values": VALUES, "prices": VALUES, "neighbours": count * NEIGHBOURS * bool(self.problem.travel)}
        for name, length in lengths.items():
            memory.allocate(name, length)
        memory["values"][LOSS], memory["values"][TEAMS_USED] = weights.sum(), len(self._worked)
        s["progress"]["loss_bound"], s["left_packed"] = weights[~possible].sum(), self.home is Home.EARLIEST
        lay_overtime(memory, self.problem, self._team_number)
        if self.problem.travel:
            count_fixed_legs(memory.address)
            list_neighbours(memory.address)


def _ranges(lists: Iterable[Sequence[object]]) -> Table:
    """Where each list would begin and end if all were joined."""
    limits = np.cumsum([0, *map(len, lists)])
    return np.stack([limits[:-1], limits[1:]], axis=1)


@lru_cache(maxsize=1)
def _matrix(travel: Travel) -> Table:
    """With a first row and column for NOWHERE."""
    size = len(travel.locations)
    return np.pad(np.array(travel.minutes, np.int64).reshape(size, size), (1, 0))
