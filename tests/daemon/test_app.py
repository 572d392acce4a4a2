"""The daemon inside another program, as the demo runs it. No test here waits for the solvers."""

import asyncio

import httpx

from replan.app import running
from replan.settings import Settings
from tests.daemon.web.shift import ok, plan


async def test_events_are_taken_before_the_solvers_are_warm_and_are_there_after_a_restart(tmp_path):
    settings, tasks = Settings(port=0, data_dir=tmp_path), asyncio.all_tasks()
    async with running(settings) as daemon, httpx.AsyncClient(base_url=daemon.url, trust_env=False) as client:
        await daemon.during(daemon.engine.until_ready())
        ok(await client.post("/events", json=plan("north"), timeout=120))
        before = await daemon.engine.state("north")
    async with running(settings) as daemon:
        await daemon.during(daemon.engine.until_ready())
        assert await daemon.engine.state("north") == before
    assert asyncio.all_tasks() == tasks


async def test_a_request_that_never_ends_holds_up_the_drain_no_longer_than_its_limit(tmp_path):
    async with asyncio.timeout(50), running(Settings(port=0, data_dir=tmp_path, drain_seconds=0.5)) as daemon:
        url = httpx.URL(daemon.url)
        reader, writer = await asyncio.open_connection(url.host, url.port)
        writer.write(b"POST /events HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: 9\r\n\r\n")
        assert b"100 Continue" in await reader.readuntil(b"\r\n\r\n")
    assert not (await reader.read()).startswith(b"HTTP/1.1 2")
    writer.close()
