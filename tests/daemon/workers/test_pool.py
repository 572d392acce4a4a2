import asyncio
import os
import signal
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from functools import partial

import pytest
import structlog
from structlog.testing import capture_logs

from replan.errors import InputError
from replan.observe.metrics import Metrics
from replan.settings import SolverSettings
from replan.workers.pool import SolverPool
from replan.workers.process import SolverFailed
from replan.workers.tier import Busy, CannotSolve
from tests.daemon.workers import scripted
from tests.daemon.workers.scripted import WORK, Job
from tests.waiting import until


class Bench:
    """A running pool, and all that it emitted."""

    def __init__(self, work, settings):
        self.metrics, self.results = Metrics(), []
        self.pool = SolverPool(SolverSettings(**{"time_box": 300, "processes": 1} | settings), self.metrics, work)

    async def emit(self, result):
        self.results.append(result)

    def request(self, job, site="north"):
        self.pool.request(site, job, self.emit)

    def of(self, stage):
        return [result for result in self.results if result.stage == stage]

    async def result(self, job, stage="final"):
        return await until(lambda: next((result for result in self.of(stage) if result.job == job), None))

    def count(self, name, **labels):
        return self.metrics.registry.get_sample_value(f"replan_solver_{name}", labels)


@asynccontextmanager
async def bench(work=WORK, **settings):
    running = Bench(work, settings)
    task = asyncio.create_task(running.pool.run())
    try:
        await until(lambda: running.pool.ready)
        yield running
    finally:
        pids = [pid for tier in (running.pool.live, running.pool.background, running.pool.files) for pid in tier.pids]
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task
    for pid in pids:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


async def test_results_come_in_order_and_a_job_runs_once_however_often_it_is_asked_for():
    async with bench() as b:
        b.request(Job("1", "print"))
        await b.result("1", "first")
        b.request(Job("1"))
        await b.result("1")
        b.request(Job("1"))
        b.request(Job("other"), "south")
        await b.result("other")
        assert [result.stage for result in b.results if result.job == "1"] == ["first", "final"]


async def test_a_site_s_own_time_box_wins():
    async with bench() as b:
        b.request(Job("1", "long", time_box=0.05))
        assert not (await b.result("1")).detail["cancelled"]


async def test_a_burst_makes_one_solve_over_the_latest_job():
    async with bench() as b:
        for number in range(50):
            b.request(Job(str(number)))
        await b.result("49")
        assert {result.job for result in b.results} == {"49"}


async def test_a_superseded_job_s_best_answer_comes_back_and_seeds_the_next():
    async with bench() as b:

        async def emit(result):
            await asyncio.sleep(0.05)  # The journal's round trip.
            b.results.append(result)
            if result.stage == "final":
                b.request(Job("2", seed="the answer to 1"))

        b.pool.request("north", Job("1", "long"), emit)
        await b.result("1", "first")
        b.request(Job("2"))
        assert (await b.result("1")).detail["cancelled"]
        assert (await b.result("2")).detail["seed"] == "the answer to 1"
        assert b.count("jobs_total", lane="live", outcome="superseded") == 1


async def test_a_steady_stream_starves_neither_its_site_nor_another():
    async with bench(turn=0.1) as b:

        async def stream():
            for number in range(10**6):
                b.request(Job(f"north {number}", "long"))
                await asyncio.sleep(0.002)

        streaming = asyncio.create_task(stream())
        await until(lambda: len(b.of("final")) >= 2)
        before = len(b.of("final"))
        b.request(Job("south", "long"), "south")
        south = await b.result("south")
        await until(lambda: b.of("final")[-1] != south)
        streaming.cancel()
        assert b.of("final").index(south) <= before + 2


async def test_a_long_repair_makes_way_for_another_site():
    async with bench(turn=0.1) as b:
        b.request(Job("north", "long"))
        b.request(Job("south"), "south")
        await b.result("south")
        assert (await b.result("north")).detail["cancelled"]
        assert b.count("jobs_total", lane="live", outcome="shortened") == 1


async def test_a_forgotten_site_hears_nothing_more():
    async with bench() as b:
        b.request(Job("1", "long"))
        await b.result("1", "first")
        b.pool.forget("north")
        b.request(Job("2"), "south")
        await b.result("2")
        assert [result.job for result in b.of("final")] == ["2"]


async def test_stopping_in_the_middle_of_a_job_is_no_failure():
    structlog.reset_defaults()  # An earlier test's daemon may have set a level that hides these lines.
    with capture_logs() as logged:
        async with bench() as b:
            b.request(Job("1", "hang"))
            await b.result("1", "first")
            b.pool.dismiss()
    assert {line["log_level"] for line in logged} == {"info"}


async def test_a_job_whose_result_was_not_journalled_runs_again():
    async with bench() as b:
        failures = [OSError("disk full")]

        async def emit(result):
            if result.stage == "final" and failures:
                raise failures.pop()
            b.results.append(result)

        b.pool.request("north", Job("1"), emit)
        await b.result("1")
        assert len(b.of("first")) == 2


async def test_a_job_survives_the_death_of_its_process(tmp_path):
    async with bench() as b:
        b.request(Job("1", "die once", marker=tmp_path / "died"))
        await b.result("1")
        assert len({result.detail for result in b.of("first")}) == 2
        assert not b.of("no answer")


async def test_an_idle_process_that_dies_is_replaced():
    async with bench() as b:
        [pid] = b.pool.live.pids
        os.kill(pid, signal.SIGKILL)
        await until(lambda: b.pool.live.pids not in ([], [pid]))
        assert b.count("restarts_total", cause="died") == 1


@pytest.mark.parametrize(
    ("job", "settings", "cause", "reason"),
    [
        (Job("1", "die"), {}, "died", "the solver process died (signal 9)"),
        (Job("1", "hang", time_box=0.1), {"grace": 0.5}, "hung", "the solver did not stop at its time limit"),
        (Job("1", "grow"), {"memory_mb": 150}, "memory", "the solver needed more than its 150 MB of memory"),
        (Job("1", "raise"), {}, None, "the solver failed (ZeroDivisionError: no teams)"),
    ],
)
async def test_a_job_that_always_fails_ends_in_no_answer_and_the_site_goes_on(job, settings, cause, reason):
    async with bench(attempts=2, **settings) as b:
        b.request(job)
        assert (await b.result("1", "no answer")).detail == reason
        b.request(Job("2"))
        await b.result("2")
        assert b.count("jobs_total", lane="live", outcome="retried") == 1
        assert cause is None or b.count("restarts_total", cause=cause) == 2


async def test_a_live_repair_waits_for_no_what_if_and_ends_its_site_s_explanation():
    async with bench() as b:
        b.request(Job("explain", "long", background=True))
        await b.result("explain", "first")
        b.request(Job("live", "long"))
        await b.result("live", "first")
        asking = asyncio.create_task(b.pool.ask(scripted.wait_for, seconds=300))
        await until(lambda: b.count("jobs_total", lane="background", outcome="superseded"))
        b.request(Job("next"))
        await b.result("next")
        assert not asking.done()
        assert [result.job for result in b.of("final")] == ["live", "next"]
        asking.cancel()


async def test_a_what_if_interrupts_an_explanation_which_then_starts_again():
    async with bench() as b:
        b.request(Job("explain", "long", background=True))
        await b.result("explain", "first")
        assert await b.pool.ask(scripted.niceness, seconds=300) == 19
        await until(lambda: len(b.of("first")) == 2)
        assert not b.of("final")


async def test_solvers_run_below_the_daemon_and_without_its_secrets(monkeypatch):
    monkeypatch.setenv("REPLAN_KAFKA__SASL_PASSWORD", "hunter2")
    async with bench() as b:
        assert os.getpriority(os.PRIO_PROCESS, b.pool.live.pids[0]) == min(19, os.nice(0) + 5)
        assert "hunter2" not in (await b.pool.ask(scripted.environment, seconds=300)).values()


async def test_a_question_s_failures_reach_its_caller():
    async with bench() as b:
        with pytest.raises(InputError, match="no such team"):
            await b.pool.ask(scripted.refuse, seconds=300)
        with pytest.raises(SolverFailed, match="exit status 7"):
            await b.pool.convert(os._exit, 7)
        assert await b.pool.convert(max, 1, 2) == 2


async def test_questions_past_the_limit_are_refused_at_once():
    async with bench() as b:
        asking = [asyncio.create_task(b.pool.ask(scripted.wait_for, seconds=300)) for _ in range(9)]
        await until(lambda: b.count("jobs_waiting", lane="background") == 8)
        with pytest.raises(Busy):
            await b.pool.ask(scripted.niceness, seconds=300)
        for task in asking:
            task.cancel()


async def test_one_process_compiles_and_the_others_load(tmp_path):
    record = tmp_path / "record"
    async with bench(replace(WORK, warm=(os.getpid, partial(scripted.compile_into, record))), processes=2):
        assert record.read_text().split() == ["compiled", "loaded", "loaded"]


async def test_a_pool_that_can_start_no_process_says_so():
    pool = Bench(replace(WORK, warm=(partial(os._exit, 1), os.getpid)), {}).pool
    with pytest.raises(CannotSolve, match="cannot start a solver process: the solver process died"):
        await pool.run()
