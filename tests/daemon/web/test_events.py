import json
import re
import socket

import pytest

from tests.daemon.web.shift import accept, at, away, ok, plan


def statuses(body):
    return [receipt["status"] for receipt in body["receipts"]]


def envelope(site, id):
    data = {name: value for name, value in away(site).items() if name != "type"}
    return {"specversion": "1.0", "id": id, "source": "/mes", "type": "team.away", "data": data}


def test_an_absence_is_checked_repaired_and_accepted(site):
    proposal = site.disrupted()
    assert (proposal["stage"], proposal["result"]) == ("final", "proved_optimal")
    assert ok(site.get())["check"]["hit"] == ["unload"]
    site.send(accept(proposal, by="Ana"))
    view = ok(site.get())
    assert view["tasks"][0]["slot"] == {"team": "red", "start": at("09:00"), "end": at("10:00")}
    assert view["decisions"][0]["by"] == "Ana"
    assert site.get("/proposal", wait=300).status_code == 204
    assert [entry["type"] for entry in ok(site.get("/history", limit=2))["entries"]] == ["decision.accept", "team.away"]
    assert {"site": site.id} in ok(site.client.get("/sites"))["sites"]


def test_a_cloudevent_s_id_makes_it_count_once_in_every_mode(site):
    site.send(plan(site.id))
    event = envelope(site.id, "50% of 1")
    binary = {"ce-specversion": "1.0", "ce-id": "50%25%20of%201", "ce-source": "/mes", "ce-type": "team.away"}
    requests = [
        (event, {"content-type": "application/cloudevents+json"}),
        (event["data"], binary),
        ([event, envelope(site.id, "2")], {"content-type": "application/cloudevents-batch+json"}),
    ]
    answers = [ok(site.client.post("/events", content=json.dumps(body), headers=how)) for body, how in requests]
    assert [statuses(answer)[0] for answer in answers] == ["applied", "duplicate", "duplicate"]
    assert len(answers[2]["receipts"]) == 2


def test_json_lines_are_taken_whatever_the_content_type(site):
    lines = "\n".join(json.dumps(event) for event in (plan(site.id), away(site.id)))
    form = {"content-type": "application/x-www-form-urlencoded"}
    assert statuses(ok(site.client.post("/events", content=lines, headers=form))) == ["applied", "applied"]


CAP = f"""<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>1</identifier><sender>met</sender>
<sent>{at("06:00")}</sent><status>Actual</status><msgType>Alert</msgType><scope>Public</scope><info>
<category>Met</category><event>Gale</event><urgency>Immediate</urgency><severity>Severe</severity>
<certainty>Likely</certainty><area><areaDesc>Coast</areaDesc></area></info></alert>"""
GALE = {"id": "2", "sender": "met", "sent": at("06:00"), "status": "Actual", "messageType": "Alert", "event": "Gale"}


@pytest.mark.parametrize("alert", [CAP, json.dumps({"type": "Feature", "geometry": None, "properties": GALE})])
def test_a_public_alert_goes_to_the_site_in_the_query(site, alert):
    site.send(plan(site.id))
    [receipt] = ok(site.client.post("/events", content=alert, params={"site": site.id}))["receipts"]
    assert (receipt["site"], receipt["type"]) == (site.id, "weather.alert")


def test_an_event_before_its_plan_waits(site):
    assert statuses(site.send(away(site.id), status=202)) == ["waiting"]


def test_an_unknown_team_is_refused_and_dead_lettered_and_the_rest_takes_effect(site):
    refusal = site.send(plan(site.id), away(site.id, "green"), away(site.id), status=422)
    assert statuses(refusal) == ["applied", "refused", "applied"]
    assert refusal["errors"][0]["place"].startswith("event 2")
    assert "green" in refusal["message"]
    [letter] = ok(site.client.get("/dead-letters", params={"limit": 1}))["dead_letters"]
    assert "green" in letter["cause"]


def test_the_second_of_two_planners_gets_a_conflict(site):
    proposal = site.disrupted()
    site.send(accept(proposal))
    assert statuses(site.send(accept(proposal, alternative="D"), status=409)) == ["refused"]


@pytest.mark.parametrize(
    ("body", "status", "message"),
    [
        (b"", 422, "empty"),
        (b'{"type": "plan",', 422, "line 1"),
        (b'{"type": "team.awya", "site": "s"}', 422, "type: .*team.away"),
        (b'{"type": "team.away", "site": "s", "teams": ["a"], "end": "noon"}', 422, "end: "),
        (b'{"type": "\\ud800", "site": "s"}', 422, "type: |surrogate"),
        (b'{"type": "solver.failed", "site": "s", "job": 1, "reason": ""}', 422, "no type of event"),
        (b"[" * 100_000, 422, "nested"),
        (b"\xff\x00\xfe\x01", 422, "."),
        (b"[" + b"{}," * 1000 + b"{}]", 413, "limit"),
        (b" " * (4 * 2**20 + 1), 413, "limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_body_is_refused_with_place_and_cause(client, body, status, message):
    refusal = ok(client.post("/events", content=body), status)
    assert set(refusal) == {"message", "errors"}
    assert re.search(message, refusal["message"])


def test_an_oversized_body_is_refused_before_it_is_sent(client):
    with socket.create_connection((client.base_url.host, client.base_url.port), timeout=60) as connection:
        connection.sendall(b"POST /events HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9000000000\r\n\r\n")
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_a_body_with_no_stated_length_is_cut_off_at_the_limit(client):
    ok(client.post("/events", content=iter([b" " * 2**20] * 5)), 413)


def test_a_compressed_body_is_refused_plainly(client):
    assert "uncompressed" in ok(client.post("/events", headers={"content-encoding": "gzip"}), 415)["message"]
