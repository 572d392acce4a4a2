"""The daemon's life as a process: starting, failing to start, stopping and coming back."""

import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from tests.daemon.web.shift import Site, accept, away, ok, plan, samples
from tests.daemon_process import DaemonProcess
from tests.kafka.broker import free_ports
from tests.waiting import until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def client_of(daemon):
    return httpx.Client(base_url=daemon.url, timeout=320, trust_env=False)


def running(pid):
    """An orphan stays a zombie where nothing reaps it."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def refusal(*options):
    ended = subprocess.run(
        [sys.executable, "-m", "replan", "serve", *map(str, options)], capture_output=True, text=True, timeout=120
    )
    assert ended.returncode == 2, ended.stderr
    [line] = [line for line in ended.stderr.splitlines() if not line.startswith('{"')]
    return line


def test_a_port_in_use_is_one_clear_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        port = holder.getsockname()[1]
        assert f"port {port} on 127.0.0.1 is in use" in refusal("--port", port, "--data-dir", tmp_path / "data")
    assert not (tmp_path / "data").exists()


def test_a_data_folder_that_cannot_be_made_is_one_clear_line(tmp_path):
    (tmp_path / "file").touch()
    assert str(tmp_path / "file") in refusal("--port", 0, "--data-dir", tmp_path / "file" / "data")


def test_solvers_that_cannot_start_end_the_daemon_with_one_clear_line(tmp_path, monkeypatch):
    monkeypatch.setenv("REPLAN_SOLVER__MEMORY_MB", "16")
    line = refusal("--port", 0, "--data-dir", tmp_path)
    assert line == "replan: cannot start a solver process: the solver needed more than its 16 MB of memory"


def test_a_bad_flag_is_one_clear_line():
    assert "needs a token" in refusal("--host", "0.0.0.0")


async def test_sigterm_drains_and_kill_9_loses_nothing_and_neither_leaves_a_child(tmp_path):
    with DaemonProcess(tmp_path, solver__time_box=60, solver__grace=60) as daemon, client_of(daemon) as client:
        await daemon.until_ready()
        assert str(daemon.data_dir) in refusal("--port", 0, "--data-dir", daemon.data_dir)
        decided, undecided, cut_short = (Site(client, name) for name in ("decided", "undecided", "cut-short"))
        decided.send(accept(decided.disrupted()))
        undecided.disrupted()
        client.get("/template.csv")
        before = [ok(site.get(route)) for site in (decided, undecided) for route in ("", "/history")]
        children = daemon.children()
        assert len(children) >= 3
        with decided.feed() as feed:
            next(feed)
            assert await daemon.terminate() == 0
            assert list(feed) == []
        assert not any(map(running, children))
        assert [line for line in daemon.logged() if line["level"] != "info"] == []
        assert len(daemon.logged()) == len(daemon.log.read_text().splitlines())

        daemon.start()
        await daemon.until_ready()
        assert [ok(site.get(route)) for site in (decided, undecided) for route in ("", "/history")] == before
        # Stopped solvers cannot answer, nor notice that their input has ended.
        children = daemon.children()
        for pid in children:
            os.kill(pid, signal.SIGSTOP)
        cut_short.send(plan(cut_short.id), away(cut_short.id))
        assert cut_short.get("/proposal", wait=0.1).status_code == 202
        daemon.kill()
        await until(lambda: not any(map(running, children)))

        daemon.start()
        await daemon.until_ready()
        assert ok(cut_short.get("/proposal", wait=300))["stage"] == "final"


async def test_a_site_is_told_when_the_solver_gives_no_answer(tmp_path):
    with DaemonProcess(tmp_path, solver__attempts=1, solver__grace=1) as daemon, client_of(daemon) as client:
        await daemon.until_ready()
        for line in daemon.logged():
            if line["event"] == "solver process ready" and line["lane"] == "live":
                os.kill(line["pid"], signal.SIGSTOP)
        site = Site(client, "north")
        site.send(plan(site.id, settings={"clock": "simulated", "time_box": 0.1}), away(site.id))
        proposal = ok(site.get("/proposal", wait=300))
        assert (proposal["result"], proposal["alternatives"][0]["dropped"]) == ("no_answer", ["unload"])
        assert samples(client)["replan_solver_restarts_total", "hung"] == 1


async def test_with_its_broker_down_it_is_alive_but_not_ready_and_still_stops(tmp_path):
    nobody = f"127.0.0.1:{free_ports(1)[0]}"
    with DaemonProcess(tmp_path, kafka__servers=nobody) as daemon, client_of(daemon) as client:
        await until(lambda: daemon.answers("/healthz"), every=0.1)
        assert "journal" in ok(client.get("/readyz"), 503)["message"]
        assert client.post("/events", json=plan("north")).headers["retry-after"] == "1"
        assert samples(client)["replan_ready",] == 0
        children = daemon.children()
        assert await daemon.terminate() == 0
        assert not any(map(running, children))
