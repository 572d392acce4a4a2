import asyncio
import uuid

import httpx
import pytest

from tests.daemon.web.shift import Site
from tests.daemon_process import DaemonProcess


@pytest.fixture(scope="package")
def client(tmp_path_factory):
    """Of one daemon for all these tests, each of which has a site of its own."""
    with DaemonProcess(tmp_path_factory.mktemp("web"), solver__time_box=60, solver__grace=60) as daemon:
        asyncio.run(daemon.until_ready())
        with httpx.Client(base_url=daemon.url, timeout=320, trust_env=False) as client:
            yield client
        assert [line for line in daemon.logged() if line["level"] == "error"] == []


@pytest.fixture
def site(client):
    return Site(client, f"site-{uuid.uuid4().hex[:8]}")
