"""A real Prometheus scrapes a real daemon on Kafka, with the configuration that is shipped."""

import asyncio
import json
import os
import re
import subprocess
import sys
from contextlib import contextmanager, suppress

import httpx
import pytest
import yaml

from tests.daemon.simulation.command import replan
from tests.daemon_process import DaemonProcess
from tests.deploy.files import DEPLOY, alert_rules, dashboard, load, tool
from tests.kafka.broker import free_ports
from tests.waiting import until

TOKEN = "a-token-for-prometheus"
_GRAFANA_VARIABLES = {"$site": ".+", "$__range": "1h", "$__rate_interval": "1m"}
_GROUPING = re.compile(r"\bby \(([^)]*)\)")
_SELECTOR = re.compile(r"\b([a-zA-Z_]\w*)\b(?!\()(\{[^}]*\})?")
_OPERATORS = {"and", "or", "unless", "sum", "max", "count"}


def queries():
    """Every query of the alerts and the dashboard, with the labels that its grouping and its texts rely on."""
    found = [(rule["expr"], re.findall(r"\$labels\.(\w+)", str(rule["annotations"]))) for rule in alert_rules()]
    for panel in dashboard()["panels"]:
        found += [(t["expr"], re.findall(r"{{(\w+)}}", t["legendFormat"])) for t in panel.get("targets", ())]
    for variable in dashboard()["templating"]["list"]:
        found += [(series, [label]) for series, label in re.findall(r"label_values\((.*), (\w+)\)", variable["query"])]
    for query, labels in found:
        for name, value in _GRAFANA_VARIABLES.items():
            query = query.replace(name, value)
        yield query, {*labels, *(label for group in _GROUPING.findall(query) for label in group.split(", "))}


def selectors(query):
    """One for each alternative of a matcher such as cause=~"a|b", since any of them may be misspelt."""
    for name, matchers in _SELECTOR.findall(_GROUPING.sub("", query)):
        if name not in _OPERATORS:
            choice = re.search(r'=~"([\w|]+)"', matchers)
            for value in choice[1].split("|") if choice else [None]:
                yield name + (matchers.replace(choice[1], value) if choice else matchers)


@contextmanager
def prometheus(folder, target):
    configuration = load("prometheus/prometheus.yml")
    (job,) = configuration["scrape_configs"]
    (folder / "token").write_text(TOKEN)
    job["authorization"]["credentials_file"] = str(folder / "token")
    job["static_configs"] = [{"targets": [target]}]
    configuration["global"] = dict.fromkeys(configuration["global"], "1s")
    configuration["rule_files"] = [str(DEPLOY / "prometheus" / name) for name in configuration["rule_files"]]
    (folder / "prometheus.yml").write_text(yaml.safe_dump(configuration))
    address = f"127.0.0.1:{free_ports(1)[0]}"
    command = [tool("prometheus"), "--config.file=prometheus.yml", "--storage.tsdb.path=series", "--log.level=warn"]
    with subprocess.Popen([*command, f"--web.listen-address={address}"], cwd=folder) as process:
        try:
            yield f"http://{address}/api/v1"
        finally:
            process.kill()


async def ask(client, query):
    response = await client.get("/query", params={"query": query})
    assert response.status_code in (200, 503), f"{query}: {response.text}"
    return response.json()["data"]["result"] if response.is_success else []


async def assert_probes_pass(daemon):
    container = load("kubernetes/deployment.yaml")["spec"]["template"]["spec"]["containers"][0]
    for probe in ("startupProbe", "livenessProbe", "readinessProbe"):
        assert await daemon.answers(container[probe]["httpGet"]["path"])
    _, *arguments = json.loads(re.search(r"^\s+CMD (\[.*)", (DEPLOY / "Dockerfile").read_text(), re.M)[1])
    environment = os.environ | {"REPLAN_PORT": daemon.url.rpartition(":")[2]}
    assert await (await asyncio.create_subprocess_exec(sys.executable, *arguments, env=environment)).wait() == 0


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ('sum by (le) (rate(a_bucket{b="c"}[10m])) > 1 or vector(0)', ['a_bucket{b="c"}']),
        ('max(time() - (a > 0)) and b{c=~"d|e"}', ["a", 'b{c=~"d"}', 'b{c=~"e"}']),
    ],
)
def test_selectors_are_found_in_a_query(query, expected):
    assert list(selectors(query)) == expected


async def test_every_query_names_series_that_the_daemon_has(tmp_path, kafka, monkeypatch):
    monkeypatch.setenv("REPLAN_KAFKA__PREFIX", kafka.prefix)
    daemon = DaemonProcess(tmp_path, kafka, tokens__metrics__secret=TOKEN, tokens__metrics__rights="read")
    with daemon, prometheus(tmp_path, daemon.url.removeprefix("http://")) as api:
        await daemon.until_ready()
        await assert_probes_pass(daemon)
        stream = ["simulate", "--kafka", kafka.servers, "--kind", "two-dropped", "--speed", 10**6, "--accept"]
        await asyncio.to_thread(replan, *stream)

        async with httpx.AsyncClient(base_url=api, trust_env=False, timeout=60) as client:

            async def repair_is_seen():
                with suppress(httpx.TransportError):
                    return await ask(client, "replan_tasks_saved_total > 0")

            await until(repair_is_seen)
            for query, labels in queries():
                await ask(client, query)
                assert list(selectors(query)), query
                for selector in selectors(query):
                    series = await ask(client, selector)
                    assert series, f"no series is {selector}, in {query}"
                    assert labels <= set(series[0]["metric"]), query

            groups = (await client.get("/rules")).json()["data"]["groups"]
            loaded = {rule["name"]: rule for group in groups for rule in group["rules"]}
            assert set(loaded) == {rule["alert"] for rule in alert_rules()}
            assert [name for name, rule in loaded.items() if rule["state"] == "firing" or rule.get("lastError")] == []
