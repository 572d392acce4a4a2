"""python -m benchmarks.board: how soon a large board shows an event, beside the board of an earlier commit."""

import argparse
import json
import sys
import tempfile
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median, quantiles
from typing import Any

import httpx
from playwright.sync_api import Browser, Page, Route

from benchmarks.baseline import RELEASE, files_at
from replan_handlers.convert import plan_of
from replan_schemas.view import SiteView
from replan_solver.generate.shift import generate_shift
from replan_solver.model.problem import Problem
from tests.board.browser import CHROMIUM, chromium
from tests.board.planner import await_ready
from tests.daemon_process import DaemonProcess

HERE = Path(__file__).resolve().parent
BOARD = "daemon/replan/board"
FIRST_MINUTE = 120


@dataclass(frozen=True)
class Times:
    """Milliseconds."""

    redraws: list[float]
    since_sent: list[float]


def serve_instead(page: Page, url: str, files: dict[str, bytes]) -> None:
    types = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".html": "text/html"}

    def answer(route: Route) -> None:
        name = route.request.url.partition("/board/")[2] or "index.html"
        route.fulfill(body=files[name], content_type=f"{types[Path(name).suffix]}; charset=utf-8")

    page.route(f"{url}/", answer)
    page.route(f"{url}/board/**", answer)


def absence(view: SiteView, now: datetime) -> dict[str, Any]:
    """Takes away the team of the first task that starts an hour or more from `now`, for that task's length."""
    slots = (task.slot for task in view.tasks if task.slot and task.slot.start >= now + timedelta(hours=1))
    slot = min(slots, key=lambda one: one.start)
    times = {"time": now, "start": slot.start, "end": slot.end}
    return {"type": "team.away", "teams": [slot.team]} | {name: time.isoformat() for name, time in times.items()}


def measure(browser: Browser, url: str, site: str, problem: Problem, count: int, files: dict[str, bytes]) -> Times:
    def send(event: dict[str, Any]) -> None:
        httpx.post(f"{url}/events", json={"site": site, **event}, timeout=120).raise_for_status()

    send(json.loads(plan_of(problem, site).to_json()))
    send({"type": "site.settings", "settings": {"time_box": 1}})
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.add_init_script(path=HERE / "probe.js")
    if files:
        serve_instead(page, url, files)
    page.goto(f"{url}/#site={site}")
    page.locator(".bar").nth(len(problem.tasks) - 1).wait_for(timeout=120_000)
    shown = []
    for number in range(count):
        view = SiteView.model_validate_json(httpx.get(f"{url}/sites/{site}", timeout=120).content)
        event = absence(view, problem.timeline.at(FIRST_MINUTE + 10 * number))
        # The feed spaces a site's views, which would hold back the first after the decision before.
        page.wait_for_timeout(1500)
        shown.append(page.evaluate("(event) => report(event)", {"site": site, **event}))
        if not shown[-1]["hit"]:
            sys.exit("The frame that was timed shows no task as hit.")
        proposal = httpx.get(f"{url}/sites/{site}/proposal?wait=120", timeout=130).json()
        choice = {"proposal": proposal["id"], "alternative": proposal["alternatives"][0]["id"]}
        send({"type": "decision.accept", "revision": proposal["revision"], **choice})
        page.locator(".bar.hit").first.wait_for(state="detached", timeout=120_000)
    redraws = [one for one in page.evaluate("redraws") if one["arrived"] >= shown[0]["sent"]]
    page.close()
    return Times([one["painted"] - one["arrived"] for one in redraws], [one["painted"] - one["sent"] for one in shown])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.board", description=__doc__)
    parser.add_argument("--tasks", type=int, default=1000)
    parser.add_argument("--events", type=int, default=10)
    parser.add_argument("--baseline", default=RELEASE, metavar="COMMIT", help="whose board is timed too")
    asked = parser.parse_args()
    if not 2 <= asked.events <= 20 or asked.tasks < 80:
        parser.error("it takes 2 to 20 events, and at least 80 tasks")
    if CHROMIUM is None:
        parser.error("it needs chromium on the PATH")
    boards = {f"commit {asked.baseline}": files_at(asked.baseline, BOARD), "this one": {}}
    problem = generate_shift(1, tasks=asked.tasks, travel=True)
    with tempfile.TemporaryDirectory() as folder, DaemonProcess(Path(folder)) as daemon, chromium() as browser:
        await_ready(daemon)
        times = {
            name: measure(browser, daemon.url, f"site-{number}", problem, asked.events, files)
            for number, (name, files) in enumerate(boards.items())
        }
    print("| board | redraws | redraw: median | 95% | longest | from sending the event: median |\n|" + "---|" * 6)
    for name, found in times.items():
        high = quantiles(found.redraws, n=20, method="inclusive")[-1]
        figures = (median(found.redraws), high, max(found.redraws), median(found.since_sent))
        print(f"| {name} | {len(found.redraws)} | " + " | ".join(f"{figure:.0f} ms" for figure in figures) + " |")
    before, after = (median(found.redraws) for found in times.values())
    print(f"\nWith {asked.tasks} tasks, a redraw takes {after / before:.2f} of the baseline's time.")


main()
