"""`replan simulate`, playing to a daemon. tests/deploy/test_monitoring.py streams through Kafka."""

import asyncio
import socket

import httpx
import pytest

from replan.errors import InputError
from tests.daemon.simulation.command import replan
from tests.daemon_process import DaemonProcess
from tests.waiting import until

TOKEN = "a-token-for-this-test"


async def simulate(*arguments):
    await asyncio.to_thread(replan, "simulate", "--speed", 10**6, *arguments)


async def test_a_scenario_reaches_a_new_site_which_accepts_its_repairs(tmp_path, monkeypatch, capsys):
    with DaemonProcess(tmp_path, tokens__plant__secret=TOKEN, tokens__plant__rights="read,send,decide") as daemon:
        await daemon.until_ready()
        with pytest.raises(InputError, match="REPLAN_TOKEN"):
            await simulate("--url", daemon.url)
        monkeypatch.setenv("REPLAN_TOKEN", TOKEN)
        await simulate("--url", daemon.url, "--kind", "all-teams", "--accept")
        printed = capsys.readouterr().out
        assert "fire drill" in printed

        headers = {"Authorization": f"Bearer {TOKEN}"}
        async with httpx.AsyncClient(base_url=daemon.url, headers=headers, trust_env=False, timeout=60) as client:
            (site,) = (entry["site"] for entry in (await client.get("/sites")).json()["sites"])
            assert site in printed

            async def repaired():
                view = (await client.get(f"/sites/{site}")).json()
                return view if view["decisions"] else None

            view = await until(repaired)
            assert view["check"]["feasible"]
            assert [disruption["reason"] for disruption in view["disruptions"]] == ["fire drill"]
            assert (await client.get("/dead-letters")).json() == {"dead_letters": []}


@pytest.mark.parametrize(("option", "scheme"), [("--url", "http://"), ("--kafka", "")])
async def test_an_address_where_nobody_listens_is_bad_input(option, scheme):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach"):
            await simulate(option, f"{scheme}127.0.0.1:{silent.getsockname()[1]}")


async def test_a_broker_with_no_daemon_gets_no_topics(kafka, monkeypatch):
    monkeypatch.setenv("REPLAN_KAFKA__PREFIX", kafka.prefix)
    for _ in range(2):
        with pytest.raises(InputError, match=f"no topic {kafka.prefix}.plans"):
            await simulate("--kafka", kafka.servers)
