"""The board's files, the OpenAPI document and the manual's pages."""

import re
import shutil
import subprocess

import jsonschema
import pytest

from tests.daemon.web.shift import accept, away, ok, plan, samples
from tests.reference_tables import DOCS


def test_the_board_is_served_under_a_strict_policy(client):
    page = client.get("/")
    policy = page.headers["content-security-policy"]
    assert "default-src 'self'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy
    [script, *_] = re.findall(r'src="(.*?\.js)"', page.text)
    first = client.get(script)
    assert first.headers["content-type"].startswith("text/javascript")
    assert client.get(script, headers={"if-none-match": first.headers["etag"]}).status_code == 304


@pytest.mark.parametrize("path", ["/board/%2e%2e/settings.py", "/board/%00", "/board/", "/docs", "/sites/x/history"])
def test_nothing_else_is_served(client, path):
    assert ok(client.get(path), 404)["message"]


def test_real_requests_and_answers_match_the_openapi_document(site):
    document = ok(site.client.get("/openapi.json"))

    def validate(value, described):
        schema = described["content"]["application/json"]["schema"]
        jsonschema.Draft202012Validator(schema | {"components": document["components"]}).validate(value)

    site.disrupted()
    validate([plan(site.id), away(site.id)], document["paths"]["/events"]["post"]["requestBody"])
    for route in ("", "/proposal", "/history"):
        validate(ok(site.get(route)), document["paths"][f"/sites/{{site}}{route}"]["get"]["responses"]["200"])
    assert set(re.findall(r"#/components/schemas/([\w-]+)", str(document))) <= set(document["components"]["schemas"])


def test_the_manual_lists_exactly_the_routes(client):
    paths = ok(client.get("/openapi.json"))["paths"]
    listed = re.findall(r"^\| `(\w+) (\S+)` \|", (DOCS / "http.md").read_text(), re.M)
    assert set(listed) == {(method.upper(), path) for path, methods in paths.items() for method in methods}


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_the_manual_s_example_runs(client, tmp_path):
    script = "".join(re.findall(r"```sh\n(.*?)```", (DOCS / "http.md").read_text(), re.S))
    script = script.replace("http://127.0.0.1:8080", str(client.base_url).rstrip("/"))
    subprocess.run(["bash", "-e", "-o", "pipefail", "-c", script], cwd=tmp_path, check=True, timeout=300)
    view = ok(client.get("/sites/hall-1"))
    assert view["check"]["feasible"]
    assert view["decisions"][0]["alternative"] == "A"


def test_metrics_follow_a_disruption_to_its_decision(site):
    before = samples(site.client)
    proposal = site.disrupted()
    during = samples(site.client)
    assert during["replan_tasks_at_risk", site.id] == 1
    assert during["replan_open_proposal_timestamp_seconds", site.id] > 0
    site.send(accept(proposal), away(site.id, "green"), status=422)
    site.client.post("/events", content="?")
    after = samples(site.client)
    assert after["replan_tasks_at_risk", site.id] == after["replan_open_proposal_timestamp_seconds", site.id] == 0
    for series, growth in {
        ("replan_events_total", "team.away", "applied"): 1,
        ("replan_events_total", "team.away", "refused"): 1,
        ("replan_events_total", "unreadable", "refused"): 1,
        ("replan_dead_letters_total",): 2,
        ("replan_decisions_total", "accept", "A"): 1,
        ("replan_tasks_saved_total",): 1,
        ("replan_tasks_dropped_total",): 0,
    }.items():
        assert after[series] - before[series] == growth, series
    for series in [
        *(("replan_event_latency_seconds_count", stage) for stage in ("check", "first_proposal", "final_proposal")),
        ("replan_solver_results_total", "proved", "dropped"),
    ]:
        assert after[series] > before[series], series
    assert after["replan_ready",] == after["replan_alive",] == 1
    assert not [series for series in after if series[0] == "replan_http_requests_total" and site.id in series[1]]
