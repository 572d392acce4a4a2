"""Starts a daemon of the demo's own, apart from any real one, and plays the story to it."""

import socket
from contextlib import AsyncExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from rich.console import Console

from replan.app import running
from replan.observe.logs import configure_logging
from replan.settings import Settings, load_settings
from replan.simulation.clock import new_site
from replan.simulation.demo.commentary import Commentary
from replan.simulation.demo.story import Story
from replan.simulation.senders import over_http, over_kafka
from replan.streams.settings import KafkaSettings
from replan_solver.search.warm import is_compiled

PREFIX = "replan-demo"
"""With the usual prefix, the demo's daemon would join a real one's consumer group and take over its sites."""

_HOST = "127.0.0.1"
_TIME_BOX = 3
_WIDEST = 100
_SPEED_TO_WATCH, _SPEED_TO_LOG = 1200, 6000
_SECONDS_TO_DECIDE = 12


async def run_demo(kafka: str | None, port: int | None, pause: int | None) -> None:
    console = Console(highlight=False)
    console.width = min(console.width, _WIDEST)
    watched = console.file.isatty()
    site = new_site("demo")
    async with AsyncExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="replan-demo-")))
        settings = _settings(kafka, port, folder)
        configure_logging("error", "console", settings.secrets())
        # The daemon would wait for a broker for ever, so the plant connects first.
        send = await stack.enter_async_context(over_kafka(settings.kafka)) if kafka else None
        daemon = await stack.enter_async_context(running(settings))
        send = send or await stack.enter_async_context(over_http(daemon.url))
        board = f"{daemon.url}/#site={site}"
        console.print(f"The planners' board: {board}", markup=False, style="bold", soft_wrap=True)
        if kafka:
            console.print(f"Events and answers go through the topics {PREFIX}.* on {kafka}.", markup=False)
        if not is_compiled():
            console.print("Compiling the search. This happens once, and takes about half a minute.")
        with console.status("Starting the solvers"):
            await daemon.until_ready()
        pause = (_SECONDS_TO_DECIDE if watched else 0) if pause is None else pause
        speed = _SPEED_TO_WATCH if watched else _SPEED_TO_LOG
        story = Story(daemon.engine, send, site, Commentary(console, board), speed, pause)
        await daemon.during(story.play(afterwards=watched))


def _settings(kafka: str | None, port: int | None, folder: Path) -> Settings:
    """Takes how to reach the brokers from the environment, and nothing that belongs to a real deployment."""
    given = load_settings(
        host=_HOST,
        port=_free_port() if port is None else port,
        data_dir=folder,
        kafka={"servers": kafka, "prefix": PREFIX, "partitions": 1},
        solver={"time_box": _TIME_BOX},
    )
    return given.model_copy(update={"tokens": {}, "kafka": given.kafka if kafka else KafkaSettings()})


def _free_port() -> int:
    """The usual one, or 0 for any other."""
    usual: int = Settings.model_fields["port"].default
    try:
        socket.create_server((_HOST, usual)).close()
    except OSError:
        return 0
    return usual
