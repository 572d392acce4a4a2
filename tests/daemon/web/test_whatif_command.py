"""`replan whatif` against a running daemon."""

import json

from tests.daemon.cli.in_process import replan
from tests.daemon.web.shift import away, ok, plan


def test_a_daemon_answers_and_stays_as_it_was(site):
    site.send(plan(site.id))
    before = ok(site.get())
    asked = ("whatif", site.client.base_url, "--site", site.id, "--time-limit", 60)
    found = json.loads(replan(*asked, "--event", json.dumps(away(site.id)), "--json"))
    assert sorted(found["diagnosis"]["conflicts"][0]["tasks"]) == ["tow", "unload"]
    answer = replan(*asked, "--why-not", "=1+1", "--team", "blue", "--start", "8:00")
    assert "=1+1 can be done by blue at 08:00, if one other task moves." in answer
    assert "pink" in replan(*asked, "--event", json.dumps(away(site.id, "pink")), status=2)
    assert ok(site.get()) == before


def test_an_unknown_site_is_refused(client):
    assert "nowhere" in replan("whatif", client.base_url, "--site", "nowhere", "--why-not", "tow", status=2)
