"""Drives one site through `handle`, with times written as "10:15" and every entry passed through its stored form."""

import re
import time
from datetime import UTC, datetime

from replan_handlers.handle import handle
from replan_handlers.jobs.job import JobOptions, due_job
from replan_handlers.jobs.run import run_job
from replan_handlers.views.site import site_view
from replan_schemas.events import parse_event
from replan_schemas.journal import JournalEntry
from replan_solver.deadline import Deadline
from replan_solver.model.repairs import RepairOptions
from replan_solver.portfolio.warm import warm_up

DAY = "2026-03-02"
OPTIONS = JobOptions(RepairOptions(cores=1))


def at(clock):
    return datetime.fromisoformat(f"{DAY}T{clock}+00:00")


def hhmm(moment):
    return moment.strftime("%H:%M")


def spelt(value):
    if isinstance(value, dict):
        return {name: spelt(inner) for name, inner in value.items()}
    if isinstance(value, list):
        return [spelt(inner) for inner in value]
    return at(value).isoformat() if isinstance(value, str) and re.fullmatch(r"\d\d:\d\d(:\d\d)?", value) else value


def event(kind, **fields):
    return parse_event(spelt({"type": kind, "site": "plant", **fields}))[0]


def task(name, team=None, start=None, duration=60, **more):
    return {"id": name, "duration": duration, "team": team, "start": start, **more}


def fixed(name, team, start, duration=60, **more):
    """A task whose start cannot move."""
    end = datetime.fromtimestamp(at(start).timestamp() + 60 * duration, UTC)
    return task(name, team, start, duration, earliest=start, due=hhmm(end), **more)


def box(seconds=60):
    warm_up()
    return Deadline.after(seconds, time.monotonic)


class Site:
    def __init__(self, clock="simulated"):
        self.clock, self.received = clock, at("07:00")
        self.state = self.outcome = None
        self.journal, self.outputs, self.dead = [], [], []

    def take(self, message, actor=""):
        entry = JournalEntry(event=message, received=self.received, actor=actor, offset=len(self.journal))
        self.journal.append(JournalEntry.decode(entry.encode()))
        self.outcome = handle(self.state, self.journal[-1])
        self.state = self.outcome.state
        self.outputs += self.outcome.outputs
        self.dead += self.outcome.refused
        return self.outcome.receipt

    def send(self, kind, actor="", **fields):
        return self.take(event(kind, **fields), actor)

    def ok(self, kind, **fields):
        receipt = self.send(kind, **fields)
        assert receipt.status == "applied", receipt.text
        return receipt

    def plan(self, *tasks, teams=("red", "blue"), settings=None, **fields):
        """Teams that are given by id alone are on duty, with or without tasks."""
        listed = [{"id": team, "reserve": False} if isinstance(team, str) else team for team in teams]
        shift = {"shift": "early", "start": "08:00", "end": "16:00", "teams": listed, "tasks": list(tasks)}
        return self.send("plan", **shift | fields, settings={"clock": self.clock, **(settings or {})})

    def tick(self, clock):
        if self.clock == "simulated":
            return self.ok("clock.tick", time=clock)
        self.received = at(clock)
        return self.ok("clock.tick")

    def decide(self, kind, **fields):
        return self.send(f"decision.{kind}", **{"revision": self.state.revision} | fields)

    def accept(self, alternative="A", **fields):
        return self.decide("accept", **{"proposal": self.last("proposal").id, "alternative": alternative} | fields)

    def results(self):
        """Runs the due job, and keeps its results from the site."""
        found = []
        run_job(due_job(self.state), box(), OPTIONS, found.append)
        return found

    def solve(self):
        for result in self.results():
            self.take(result)
        return self.view.proposal

    def repair(self, alternative="A"):
        self.solve()
        receipt = self.accept(alternative)
        assert receipt.status == "applied", receipt.text

    def all(self, kind):
        return [output for output in self.outputs if output.type == kind]

    def last(self, kind):
        return self.all(kind)[-1]

    @property
    def view(self):
        return site_view(self.state)

    @property
    def hit(self):
        return set(self.last("check").hit)

    @property
    def solving(self):
        return self.view.solving

    def task(self, name):
        return next(found for found in self.view.tasks if found.id == name)

    def place(self, name):
        slot = self.task(name).slot
        return slot and (slot.team, hhmm(slot.start))

    def status(self, *names):
        return [self.task(name).status.value for name in names]

    def outages(self):
        return [(*d.subjects, hhmm(d.start), d.end and hhmm(d.end)) for d in self.view.disruptions]


def site_with(*tasks, clock="simulated", **fields):
    site = Site(clock)
    receipt = site.plan(*tasks, **fields)
    assert receipt.status == "applied", receipt.text
    return site


CRANES = [{"id": "crane-1", "kind": "crane"}, {"id": "crane-2", "kind": "crane"}]
HANGARS = [{"id": "hangar"}, {"id": "apron"}]
