"""`replan replay`: a site as it was at any point of its journal."""

from collections import deque
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from replan.errors import InputError

if TYPE_CHECKING:
    from replan.engine.replay import Stretch
    from replan.settings import Settings


def command(
    site: Annotated[str, Argument(metavar="SITE", help="The site's id.")],
    offset: Annotated[int | None, Option(min=0, help="Stop after the entry at this offset of the journal.")] = None,
    at: Annotated[
        str | None, Option(metavar="TIME", help="Stop after the last entry received by then (RFC 3339).")
    ] = None,
    entries: Annotated[int, Option(min=0, help="How many of the entries up to that point to list.")] = 20,
    as_json: Annotated[bool, Option("--json", help="Print the entries and the site as one JSON object.")] = False,
    kafka: Annotated[str | None, Option(metavar="HOST:PORT", help="Kafka's brokers. Without: embedded mode.")] = None,
    data_dir: Annotated[Path | None, Option(help="The folder of the embedded journal (replan-data).")] = None,
    config: Annotated[Path | None, Option(envvar="REPLAN_CONFIG", help="The daemon's TOML file of settings.")] = None,
) -> None:
    """Show a site's state at any point of its journal. Changes nothing, and works beside a running daemon."""
    import asyncio

    from replan.cli.replayed import as_object, show
    from replan.files.faults import quoted
    from replan.observe.logs import configure_logging
    from replan.settings import load_settings

    time = None if at is None else _time(at)
    settings = load_settings(config, kafka={"servers": kafka}, data_dir=data_dir)
    configure_logging("error", settings.log_format, settings.secrets())
    stretch = asyncio.run(_read(settings, site, offset, time, entries))
    steps = deque(stretch.replayed(), maxlen=max(1, entries))
    if not steps:
        raise InputError(f"the journal has no site {quoted(site)}{'' if at is None and offset is None else ' by then'}")
    if as_json:
        print(as_object(steps, entries))
    else:
        show(steps, entries)


def _time(text: str) -> datetime:
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        time = None
    if time is None or time.tzinfo is None:
        raise InputError("--at: give a date, a time and an offset, such as 2026-03-02T08:00:00+01:00")
    return time


async def _read(settings: "Settings", site: str, offset: int | None, time: datetime | None, entries: int) -> "Stretch":
    import logging

    from replan.engine.replay import stretch_of
    from replan.streams.choose import stream_for
    from replan.streams.stream import StreamError

    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)
    stream = stream_for(settings.kafka, settings.data_dir, settings.embedded)
    try:
        await stream.open(read_only=True)
        return await stretch_of(stream, site, offset=offset, time=time, entries=max(1, entries))
    except StreamError as error:
        raise InputError(str(error)) from None
    finally:
        await stream.close()
