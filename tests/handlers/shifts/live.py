"""One seeded site, solved in full after each event, and held against the manual's model each time."""

import random
import time

from replan_handlers.jobs.job import due_job, no_answer
from replan_handlers.jobs.run import run_job
from replan_solver.deadline import Deadline
from tests.handlers.shifts import happenings
from tests.handlers.shifts.happenings import TEAMS, moment
from tests.handlers.shifts.manual.audit import Audit
from tests.handlers.shifts.manual.reading import Told
from tests.handlers.site.driver import OPTIONS, Site, event

ROUNDS = 3
_MOST_JOBS = 12
_PACE = 8
"""The solver's clock counts CPU time, so a busy machine changes little. It runs fast, so that proofs begin soon."""


class LiveSite:
    def __init__(self, seed, seconds=0.5):
        """`seconds` is a job's time box, in CPU time over all threads."""
        self.box = _PACE * seconds
        self.rng, self.site, self.told, self.audit = random.Random(seed), Site(), Told(), Audit()
        self.routes, self.crews = self.rng.random() < 0.25, self.rng.random() < 0.4
        self.absorbs = seed % 5 == 4
        self.now, self.view, self.audited = -10, None, None
        self.declined = set()
        """What a planner has turned down, so that the site owes no word of it: "all", or a "reserve"."""

    def play(self):
        rng = self.rng
        self.plan = plan = happenings.random_plan(rng, 0, "simulated")
        plan["tasks"] = plan["tasks"][: rng.randint(5, 9)]
        plan["settings"] |= {
            "auto_accept": None,
            "notice": rng.choice([0, 5, 10]),
            "decision_time": rng.choice([0, 2, 10]),
        }
        plan["settings"]["absorb"] = 15 * self.absorbs
        plan["teams"] = [{"id": team, "vehicle": "van" if team == "green" else None} for team in TEAMS]
        for team in rng.sample(plan["teams"], 2):
            team |= happenings.random_team(rng, 0, crews=False)
        plan = happenings.with_routes(rng, plan) if self.routes else plan
        self.plan = happenings.with_crews(rng, plan, 0) if self.crews else plan
        self.send("plan", **self.plan)
        if rng.random() < 0.5:
            self.settle()
        for _ in range(ROUNDS):
            self.decide()
            self.now += rng.choice([0, 2, 10, 20, 35])
            self.send("clock.tick")
            for _ in range(rng.randint(1, 2)):
                kind, fields = self.happening()
                self.send(kind, **fields)
            self.settle()
        return self.audit

    def send(self, kind, **fields):
        message = event(kind, time=moment(self.now), **fields)
        if (receipt := self.site.take(message)).status == "applied":
            self.told.hear(fields | {"type": kind}, self.look() if self.view is None else self.view)
            self.audit.counts[kind] += 1
            if kind != "clock.tick":
                self.look()
        return receipt.status == "applied"

    def look(self):
        self.view = self.site.view.model_dump(mode="json")
        return self.view

    def happening(self):
        rng, names = self.rng, [task["id"] for task in self.view["tasks"]] or ["t0-0"]
        pin = rng.choice([{}, {"team": rng.choice(TEAMS)}, {"start": moment(self.now + rng.randint(5, 60))}])
        choices = [happenings.random_happening(rng, self.now, names) for _ in range(6)]
        choices += [("team.away", {"team": rng.choice(TEAMS[:3])})] * 2
        choices += [("decision.pin", {"task": rng.choice(names), "revision": self.view["revision"], **pin})] * 2
        choices += [happenings.random_change_of_routes(rng, names)] * self.routes
        choices += [happenings.random_change_of_crews(rng, names)] * self.crews
        choices += [happenings.random_change_of_roster(rng, self.now, self.crews)] * 2
        choices += [("task.reopened", {"task": rng.choice(names)})]
        choices += [("plan", happenings.sent_again(rng, self.plan))] * (not self.routes)
        return rng.choice(choices)

    def settle(self):
        for _ in range(_MOST_JOBS):
            if not (job := due_job(self.site.state)):
                break
            results = [no_answer(job, "nobody asks")] if job.background else []
            if not job.background:
                run_job(job, Deadline.after(self.box, lambda: _PACE * time.process_time()), OPTIONS, results.append)
            before = self.look() if results[-1].type == "solver.absorbed" else None
            self.site.take(results[-1])
            if before and self.site.state.revision > before["revision"]:
                self.audit.absorbed(before, self.look())
        else:
            self.audit.findings.append("invalid: the site does not come to rest")
        proposal = self.look()["proposal"]
        if proposal and proposal["id"] != self.audited:
            self.audited, self.declined = proposal["id"], set()
            self.audit.proposal(self.view, self.told, self.rng)
        elif not proposal and self.view["check"].get("deferred"):
            self.audit.deferred(self.view)
        elif not proposal and "all" not in self.declined:
            self.audit.quiet(self.view, self.told, reserves="reserve" not in self.declined)

    def decide(self):
        if not (proposal := self.view["proposal"]):
            return
        offered, about = [found["id"] for found in proposal["alternatives"]], {"revision": self.view["revision"]}
        if (luck := self.rng.random()) < 0.1:
            return
        chosen = self.rng.choice(offered)
        if not self.send("decision.accept", proposal=proposal["id"], alternative=chosen, **about):
            self.audit.findings.append(f"invalid: {self.site.outcome.receipt.text}")
        self.declined = {"reserve"} & set(offered) - {chosen} | ({"all"} if chosen == "way-back" else set())
        if luck > 0.9 and self.send("decision.undo"):
            self.declined = {"all"}
        if due_job(self.site.state):
            self.settle()
