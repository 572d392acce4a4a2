"""The measures of a repair as expressions in the CP-SAT model."""

from ortools.sat.python import cp_model

from replan_solver.exact.model import ScheduleModel
from replan_solver.exact.question import Objective, Part, counts_drops
from replan_solver.model.measures import Measure
from replan_solver.model.problem import Schedule
from replan_solver.model.spans import Span, profile, subtract


class RepairModel(ScheduleModel):
    """Each objective is built on first use. It is at least the schedule's measure, and equal once minimised."""

    def __init__(self, part: Part) -> None:
        super().__init__(part.problem, part.domains)
        self.part = part
        self._home = {task: old for task in self.done if (old := part.problem.accepted[task])}
        self._terms: dict[Objective, dict[int, cp_model.IntVar]] = {}
        self._largest: cp_model.IntVar | None = None

    def objective(self, objective: Objective) -> cp_model.LinearExpr:
        if objective is Measure.MAX_SHIFT:
            return self._max_shift()
        if counts_drops(objective):
            tasks = self.part.counted(objective)
            return len(tasks) - cp_model.LinearExpr.sum([self.done[task] for task in tasks if task in self.done])
        return cp_model.LinearExpr.sum(list(self._of_tasks(objective).values()))

    def pool_teams(self) -> None:
        """Redundant, and much quicker to prove with: no more tasks run at once than teams are free."""
        if not self.done:
            return
        teams = sorted({team for on in self.on.values() for team in on})
        first = min(spans[0].start for spans in self.spans.values())
        end = max(spans[-1].end + self.problem.tasks[task].duration for task, spans in self.spans.items())
        off = profile([(span, 1) for team in teams for span in subtract([Span(first, end)], self.domains.free[team])])
        self.share(dict.fromkeys(self.done, 1), off, len(teams))

    def hint(self, schedule: Schedule) -> None:
        super().hint(schedule)
        slots = {task: schedule[task] or old for task, old in self._home.items()}
        shifts = {task: abs(slot.start - self._home[task].start) for task, slot in slots.items()}
        values = {
            Measure.REALLOCATED: {task: int(slot.team != self._home[task].team) for task, slot in slots.items()},
            Measure.SHIFTED: {task: min(1, shift) for task, shift in shifts.items()},
            Measure.TOTAL_SHIFT: shifts,
        }
        for measure, of_task in values.items():
            for task, term in self._terms.get(measure, {}).items():
                self.model.add_hint(term, of_task[task])
        if self._largest is not None:
            self.model.add_hint(self._largest, max(shifts.values(), default=0))

    def _of_tasks(self, measure: Objective) -> dict[int, cp_model.IntVar]:
        if measure not in self._terms:
            build = self._shift if measure is Measure.TOTAL_SHIFT else self._shifted
            build = self._reallocated if measure is Measure.REALLOCATED else build
            self._terms[measure] = {task: build(task) for task in self._home}
        return self._terms[measure]

    def _reallocated(self, task: int) -> cp_model.IntVar:
        reallocated = self.model.new_bool_var("")
        self.model.add(reallocated + self.on[task].get(self._home[task].team, 0) == self.done[task])
        return reallocated

    def _shifted(self, task: int) -> cp_model.IntVar:
        shifted = self.model.new_bool_var("")
        self.model.add(self.start[task] == self._home[task].start).only_enforce_if(self.done[task], ~shifted)
        self.model.add(self.start[task] != self._home[task].start).only_enforce_if(shifted)
        return shifted

    def _shift(self, task: int) -> cp_model.IntVar:
        home = self._home[task].start
        shift = self.model.new_int_var(0, self._reach(task), "")
        self.model.add(shift >= self.start[task] - home).only_enforce_if(self.done[task])
        self.model.add(shift >= home - self.start[task]).only_enforce_if(self.done[task])
        return shift

    def _max_shift(self) -> cp_model.IntVar:
        if self._largest is None:
            self._largest = self.model.new_int_var(0, max(map(self._reach, self._home), default=0), "")
            for shift in self._of_tasks(Measure.TOTAL_SHIFT).values():
                self.model.add(self._largest >= shift)
        return self._largest

    def _reach(self, task: int) -> int:
        home, spans = self._home[task].start, self.spans[task]
        return max(abs(spans[0].start - home), abs(spans[-1].end - 1 - home))
