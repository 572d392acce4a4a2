"""Prints the end of a replay: its last entries, and the site after them."""

import json
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from rich.console import Console
from rich.table import Table
from rich.text import Text

from replan.cli.questions.printing import timeline_of
from replan.files.faults import printable
from replan_handlers.handle import Outcome
from replan_handlers.views.history import describe
from replan_handlers.views.site import site_view
from replan_schemas.base import teams_named
from replan_schemas.journal import JournalEntry
from replan_schemas.view import SiteView

Steps = Sequence[tuple[JournalEntry, Outcome]]


def _view(steps: Steps) -> SiteView | None:
    entry, outcome = steps[-1]
    return None if outcome.state is None else site_view(outcome.state, entry.received)


def as_object(steps: Steps, entries: int) -> str:
    listed = [
        json.loads(entry.encode())
        | {"receipt": outcome.receipt.model_dump(mode="json")}
        | {"outputs": [output.model_dump(mode="json") for output in outcome.outputs]}
        for entry, outcome in (steps if entries else ())
    ]
    view = _view(steps)
    return json.dumps({"offset": steps[-1][0].offset, "entries": listed, "site": view and view.model_dump(mode="json")})


def show(steps: Steps, entries: int) -> None:
    console, view = Console(highlight=False), _view(steps)
    zone = ZoneInfo(view.settings.time_zone if view else "UTC")

    def local(time: datetime | None, form: str = "") -> str:
        if time is None or view is None or form:
            return time.astimezone(zone).strftime(form) if time else ""
        return timeline_of(view).tell(time)

    def table(title: str, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        drawn = Table(*columns, title=title, title_justify="left", title_style="bold", box=None, pad_edge=False)
        for row in rows:
            drawn.add_row(*(Text(printable(str(cell))) for cell in row))
        if rows:
            console.print(drawn, "")

    journal = [
        (e.offset, local(e.received, "%Y-%m-%d %H:%M:%S"), e.actor, describe(e.event), outcome.receipt.status)
        for e, outcome in (steps if entries else ())
    ]
    table(f"Journal (times in {zone.key})", ("offset", "received", "by", "event", "outcome"), journal)
    if view is None:
        console.print("The site holds nothing at this point.")
        return
    teams = {team.id: team.name for team in view.teams}

    def named(*ids: str) -> str:
        return ", ".join(teams[team] for team in ids)

    tasks = [
        (
            task.name,
            *(
                (named(*teams_named(task.slot)), local(task.slot.start), local(task.slot.end))
                if task.slot
                else [""] * 3
            ),
            f"{task.status}{', hit' if task.hit else ''}",
        )
        for task in sorted(
            view.tasks, key=lambda task: (task.slot is None, (task.slot and task.slot.start) or task.due)
        )
    ]
    table("Schedule", ("task", "team", "start", "end", "status"), tasks)
    disruptions = [
        (each.id, each.kind, ", ".join(each.subjects), local(each.start), local(each.end), each.reason)
        for each in view.disruptions
        if not each.over
    ]
    table("Disruptions", ("id", "kind", "of", "start", "end", "reason"), disruptions)
    counts = ", ".join(f"{count} {status}" for status, count in Counter(task.status for task in view.tasks).items())
    lines = [
        f"{view.site} after offset {steps[-1][0].offset}: revision {view.revision}, tasks: {counts or 'none'}.",
        view.now and f"The site's clock: {local(view.now, '%Y-%m-%d %H:%M')}.",
        view.check.text,
        view.proposal and f"Open proposal {view.proposal.id}: {view.proposal.text}",
    ]
    for line in filter(None, lines):
        console.print(Text(printable(str(line))))
