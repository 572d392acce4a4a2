"""A small shift on a simulated clock, and the calls that tests make on a site."""

import json
from contextlib import contextmanager
from dataclasses import dataclass

import httpx
from prometheus_client.parser import text_string_to_metric_families


def at(time):
    return f"2026-03-02T{time}:00+01:00"


def plan(site, **more):
    """Red's absence from 07:30 to 09:00 hits `unload`, and Blue is busy then."""
    return {
        "type": "plan",
        "site": site,
        "start": at("06:00"),
        "end": at("14:00"),
        "settings": {"time_zone": "Europe/Paris", "clock": "simulated"},
        "teams": [{"id": "red"}, {"id": "blue"}],
        "tasks": [
            {"id": "unload", "name": "=1+1", "duration": 60, "team": "red", "start": at("08:00")},
            {"id": "tow", "name": "<b>", "duration": 30, "team": "blue", "start": at("08:00")},
        ],
    } | more


def away(site, team="red", **more):
    return {"type": "team.away", "site": site, "teams": [team], "start": at("07:30"), "end": at("09:00")} | more


def accept(proposal, **more):
    named = {"site": proposal["site"], "revision": proposal["revision"], "proposal": proposal["id"]}
    return {"type": "decision.accept", "alternative": "A"} | named | more


def ok(response, status=200):
    assert response.status_code == status, response.text
    return response.json()


def samples(client):
    """A scrape, as {(name, label values...): value}, with labels in the order of their names."""
    families = text_string_to_metric_families(client.get("/metrics").text)
    return {
        (sample.name, *(value for _, value in sorted(sample.labels.items()))): sample.value
        for family in families
        for sample in family.samples
    }


@dataclass
class Site:
    client: httpx.Client
    id: str

    def send(self, *events, status=200):
        return ok(self.client.post("/events", json=events), status)

    def get(self, route="", **query):
        return self.client.get(f"/sites/{self.id}{route}", params=query)

    def ask(self, route, **body):
        return self.client.post(f"/sites/{self.id}{route}", json=body)

    def disrupted(self):
        """The final proposal after Red's absence."""
        self.send(plan(self.id), away(self.id))
        return ok(self.get("/proposal", wait=300))

    @contextmanager
    def feed(self, **query):
        """Yields an iterator of (event, data)."""
        with self.client.stream("GET", f"/sites/{self.id}/feed", params=query) as response:
            assert response.headers["content-type"].startswith("text/event-stream")
            lines = response.iter_lines()
            yield ((line[7:], json.loads(next(lines)[6:])) for line in lines if line.startswith("event: "))
