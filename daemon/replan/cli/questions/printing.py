"""Prints explanations for a person. Names come from users, so they are printed as text and never as markup."""

from rich.console import Console
from rich.text import Text

from replan.files.faults import printable
from replan_handlers.explaining.words import counted
from replan_schemas.base import teams_named
from replan_schemas.explanations import Conflict, Diagnosis, DropReasons, Move, RemedyKind, WhyNot
from replan_schemas.view import SiteView, WhatIf
from replan_solver.model.timeline import Timeline


def timeline_of(view: SiteView) -> Timeline:
    """It names times as the site's own sentences do."""
    return Timeline(view.now or (view.shifts[0].start if view.shifts else view.check.time), view.settings.time_zone)


class Printer:
    def __init__(self, names: dict[str, str], team_names: dict[str, str], timeline: Timeline) -> None:
        """`names` has each task's name by its id."""
        self.console = Console(highlight=False)
        self.names, self.team_names, self.tell = names, team_names, timeline.tell

    def diagnosis(self, diagnosis: Diagnosis) -> None:
        self.heading(diagnosis.text)
        for number, conflict in enumerate(diagnosis.conflicts, 1):
            self.item(f"{number}.", conflict.text, _notes(conflict))
        if not diagnosis.all_conflicts:
            self.item("", "The time ran out before all conflicts were found.")
        if diagnosis.drop and diagnosis.reallocation_suffices is not None:
            self.item("Drop", ", ".join(self.names.get(task, task) for task in diagnosis.drop))
        for group in diagnosis.split:
            self.item("Split", ", ".join(self.names.get(task, task) for task in group))

    def reasons(self, found: DropReasons) -> None:
        self.heading(f"Where starts may move, the repair drops {counted(len(found.reasons), 'task')}.")
        for reason in found.reasons:
            self.heading(self.names.get(reason.task, reason.task))
            self.item("Why", reason.text, _notes(reason.conflict) if reason.conflict else [])
            for number, remedy in enumerate(reason.remedies):
                label = "How" if remedy.kind is RemedyKind.RESCHEDULE else "or" if number else "Fix"
                self.item(label, remedy.text, [] if remedy.smallest else ["less may do"])

    def why_not(self, answer: WhyNot) -> None:
        self.heading(answer.text)
        for obstacle in answer.obstacles:
            if obstacle not in answer.text:
                self.item("As is", obstacle)
        for move in answer.moves:
            self.item("Move", self._move(move))

    def what_if(self, answer: WhatIf) -> None:
        self.heading(answer.check.text)
        for violation in answer.check.violations:
            self.item("Hit", violation.text)
        if answer.diagnosis is not None:
            self.diagnosis(answer.diagnosis)
        if answer.proposal is not None:
            self.heading(answer.proposal.text)
            for alternative in answer.proposal.alternatives:
                self.heading(f"{', '.join(alternative.orders) or alternative.id}: {alternative.text}")
                for change in alternative.changes:
                    self.item("", change.text)
        self.heading("Nothing was changed.")

    def heading(self, text: str) -> None:
        self.console.print()
        self._wrapped(Text(), Text(printable(text), "bold"))

    def item(self, label: str, text: str, notes: list[str] | None = None) -> None:
        note = f" ({printable('; '.join(notes))})" if notes else ""
        self._wrapped(Text(f"{label:>6} ", "cyan"), Text.assemble(printable(text), (note, "dim")))

    def _wrapped(self, label: Text, text: Text) -> None:
        for number, line in enumerate(text.wrap(self.console, max(20, self.console.width - len(label)))):
            line.rstrip()
            self.console.print(Text.assemble(" " * len(label) if number else label, line), soft_wrap=True)

    def _move(self, move: Move) -> str:
        place = "dropped"
        if move.team and move.start:
            teams = " and ".join(self.team_names.get(team, team) for team in teams_named(move))
            place = f"{teams} at {self.tell(move.start)}"
        return f"{self.names.get(move.task, move.task)}: {place}"


def _notes(conflict: Conflict) -> list[str]:
    causes = [f"caused by {', '.join(conflict.causes)}"] if conflict.causes else []
    return causes + ([] if conflict.minimal else ["not proved minimal"])
