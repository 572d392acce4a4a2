"""The measures as expressions in the CP-SAT model."""

from collections import defaultdict
from collections.abc import Collection
from functools import cached_property
from typing import Any

from ortools.sat.python.cp_model import IntVar, LinearExpr, LinearExprT

from replan_solver.exact.model import Model
from replan_solver.exact.question import DELAYS, DEVIATIONS, Deviation, Objective, counts_drops, terms_of
from replan_solver.model.measures import Measure, loads
from replan_solver.model.overtime import Overtime, overtimes
from replan_solver.model.problem import Problem, Schedule
from replan_solver.model.spans import FOREVER, Span, profile, subtract
from replan_solver.rules.circuits import post_routes
from replan_solver.rules.domains import Domains


class Measured(Model):
    """Each measure is built on first use. It is at least the schedule's own, and equal once minimised."""

    def __init__(self, problem: Problem, domains: Domains, tasks: Collection[int], **options: Any) -> None:
        """`tasks` are those that count if they are dropped."""
        super().__init__(problem, domains, **options)
        self.tasks = tasks
        self.worked = loads(problem, tuple(task.fact for task in problem.tasks))
        self._built: dict[Objective, LinearExprT] = {}
        self._of_task: dict[Objective, dict[int, IntVar]] = defaultdict(dict)

    def objective(self, objective: Objective) -> LinearExpr:
        for name, _ in terms_of(objective):
            if name not in self._built:
                self._built[name] = self._build(name)
        return LinearExpr.sum([weight * self._built[name] for name, weight in terms_of(objective)])

    def pool_teams(self) -> None:
        """Redundant, and much quicker to prove with: no more tasks run at once than teams are free."""
        if self.done:
            teams = sorted({team for on in self.on.values() for team in on})
            first = min(spans[0].start for spans in self.starts.values())
            end = max(spans[-1].end + self.problem.tasks[task].duration for task, spans in self.starts.items())
            off = [(span, 1) for team in teams for span in subtract([Span(first, end)], self.domains.free[team])]
            self.share({task: self.problem.tasks[task].teams_needed for task in self.done}, profile(off), len(teams))

    def hint(self, schedule: Schedule) -> None:
        super().hint(schedule)
        for name, variables in self._of_task.items():
            amounts = {task: self._amount(name, task, schedule) for task in variables}
            for task, variable in variables.items():
                self.model.add_hint(variable, amounts[task])
            kind = DEVIATIONS.get(name)
            if kind and name is kind.total and isinstance(largest := self._built.get(kind.largest), IntVar):
                self.model.add_hint(largest, max(amounts.values(), default=0))

    @cached_property
    def tasks_of(self) -> dict[int, dict[int, IntVar]]:
        """For each team that has facts or can do a task."""
        teams = sorted({*self.worked, *(team for on in self.on.values() for team in on)})
        return {team: {task: on[team] for task, on in self.on.items() if team in on} for team in teams}

    @cached_property
    def used(self) -> dict[int, IntVar]:
        used = {team: self.model.new_bool_var("") for team in self.tasks_of}
        for team, tasks in self.tasks_of.items():
            self.model.add_max_equality(used[team], [int(team in self.worked), *tasks.values()])
        return used

    def dispersion(self, bottom: IntVar, width: IntVar, most: int) -> IntVar:
        """Holds the load of each team in use within `width` above `bottom`, and to `most` minutes."""
        model, tasks = self.model, self.problem.tasks
        if not self.problem.sharing <= self.used.keys():
            model.add(bottom == 0)
        load = {team: model.new_int_var(0, most, "") for team in self.used}
        for team, own in self.tasks_of.items():
            model.add(load[team] == self.worked[team] + sum(tasks[task].duration * on for task, on in own.items()))
            model.add(load[team] >= bottom).only_enforce_if(team in self.problem.sharing or self.used[team])
            model.add(load[team] <= bottom + width)
        work = sum(tasks[task].duration * tasks[task].teams_needed * done for task, done in self.done.items())
        model.add(sum(load.values()) == self.worked.total() + work)
        return width

    def _build(self, name: Measure | int) -> LinearExprT:
        model, problem = self.model, self.problem
        if counts_drops(name):
            counted = (task for task in self.tasks if name in (Measure.DROPPED, problem.tasks[task].rank))
            return LinearExpr.sum([1 - self.done.get(task, 0) for task in counted])
        if name is Measure.RISK:
            return 0  # It is only asked for in a sum, where nothing varies.
        if name is Measure.TRAVEL:
            post_routes(self)
            return LinearExpr.sum([minutes * taken for taken, minutes in self.legs or ()])
        if name is Measure.OVERTIME:
            return LinearExpr.sum([self._overtime(of) for of in overtimes(problem)])
        if name is Measure.TEAMS_USED:
            return LinearExpr.sum(list(self.used.values()))
        if name is Measure.DISPERSION:
            most = sum(task.duration for task in problem.tasks)
            return self.dispersion(model.new_int_var(0, most, ""), model.new_int_var(0, most, ""), most)
        if name is Measure.REALLOCATED:
            for task, done in self.done.items():
                if old := problem.accepted[task]:
                    self._of_task[name][task] = moved = model.new_bool_var("")
                    kept = [self.on[task].get(team, 0) for team in old.teams]
                    if len(kept) != problem.tasks[task].teams_needed:
                        model.add(moved == done)
                    elif len(kept) == 1:
                        model.add(moved + kept[0] == done)
                    else:
                        for on in kept:
                            model.add(moved + on >= done)
        elif name is (kind := DEVIATIONS[name]).largest:
            self.objective(kind.total)
            amounts = self._of_task[kind.total].values()
            largest = model.new_int_var(0, max((amount.domain.max() for amount in amounts), default=0), "")
            for amount in amounts:
                model.add(largest >= amount)
            return largest
        else:
            for task in self.done:
                self._deviate(name, kind, task)
        return LinearExpr.sum(list(self._of_task[name].values()))

    def _overtime(self, of: Overtime) -> IntVar:
        """Where the routes are relaxed, it leaves out the way home."""
        model, (team, opens, span, base, last_fact) = self.model, of
        if base is not None and not self.relaxed:
            post_routes(self)
        home: Any = self.arrivals.get((team, span.end), 0) if base is not None else 0
        past, minutes = model.new_int_var(0, 2 * FOREVER, ""), model.new_int_var(0, span.end - span.start, "")
        model.add_min_equality(minutes, [past, span.end - span.start])
        if last_fact > opens:
            model.add(past >= last_fact + home - span.start)
        for task, on in self.tasks_of.get(team, {}).items():
            starts, elsewhen = self.domains.starts[task][team], []
            if starts[-1].end > span.end:
                elsewhen.append(model.new_bool_var(""))
                model.add(self.start[task] >= span.end).only_enforce_if(elsewhen[-1])
            if starts[0].start < opens:
                elsewhen.append(model.new_bool_var(""))
                model.add(self.end(task) <= opens).only_enforce_if(elsewhen[-1])
            model.add(past >= self.end(task) + home - span.start).only_enforce_if(on, *(~other for other in elsewhen))
        return minutes

    def _deviate(self, name: Objective, kind: Deviation, task: int) -> None:
        model, done, (first, last) = self.model, self.done[task], kind.target(self.problem, task)
        start: Any = self.start[task]
        early, late = first - self.starts[task][0].start, self.starts[task][-1].end - 1 - last
        if kind is DELAYS:
            duration = self.problem.tasks[task].duration
            start, late = self.end(task) - duration, self.last_end(task) - duration - last
        if max(early, late) <= 0:
            return
        amount = self._of_task[name][task] = model.new_int_var(0, max(early, late) if name is kind.total else 1, "")
        if name is kind.total:
            for outside in [start - last] * (late > 0) + [first - start] * (early > 0):
                model.add(amount >= outside).only_enforce_if(done)
        else:
            model.add(start == last if first == last else start <= last).only_enforce_if(done, ~amount)
            model.add(start != last if first == last else start > last).only_enforce_if(amount)

    def _amount(self, name: Objective, task: int, schedule: Schedule) -> int:
        slot, old = schedule[task], self.problem.accepted[task]
        if slot is None or name is Measure.REALLOCATED:
            return int(bool(slot and old and {*slot.teams} != {*old.teams}))
        first, last = DEVIATIONS[name].target(self.problem, task)
        shift = max(0, first - slot.start, slot.start - last)
        minutes = self.problem.tasks[task].lateness(slot) if name in DELAYS else shift
        return minutes if name is DEVIATIONS[name].total else min(1, minutes)
