"""One log for the daemon and its libraries, on standard error: JSON lines, or readable on a terminal."""

import json
import logging
import re
import sys
from collections.abc import Iterable
from typing import Literal

import structlog
from structlog.typing import EventDict, Processor, WrappedLogger

LogFormat = Literal["auto", "json", "console"]
LogLevel = Literal["debug", "info", "warning", "error"]

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class _Redacting(structlog.stdlib.ProcessorFormatter):
    """Works on the finished line, so it also covers what a library or a traceback prints."""

    spellings: tuple[str, ...] = ()

    def format(self, record: logging.LogRecord) -> str:
        line = super().format(record)
        for spelling in self.spellings:
            line = line.replace(spelling, "[secret]")
        return line


def _spellings(secrets: Iterable[str]) -> tuple[str, ...]:
    plain = {form for secret in secrets if secret for form in (secret, repr(secret)[1:-1], repr(secret.encode())[2:-1])}
    return tuple(sorted(plain | {json.dumps(form)[1:-1] for form in plain}, key=len, reverse=True))


def _escape_controls(_logger: WrappedLogger, _method: str, event: EventDict) -> EventDict:
    """Users' text must neither forge a line nor steer the terminal."""
    return {
        key: _CONTROL.sub(lambda found: repr(found[0])[1:-1], value)
        if isinstance(value, str) and key != "exception"
        else value
        for key, value in event.items()
    }


def _without_traceback(_logger: WrappedLogger, _method: str, event: EventDict) -> EventDict:
    if traceback := event.pop("exception", None):
        event.setdefault("error", traceback.strip().splitlines()[-1])
    return event


def configure_logging(level: LogLevel = "info", format: LogFormat = "auto", secrets: Iterable[str] = ()) -> None:
    """A terminal shows tracebacks at level debug only. JSON always has them, in the field `exception`."""
    terminal = sys.stderr.isatty()
    readable = format == "console" or (format == "auto" and terminal)
    shared: list[Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.stdlib.add_log_level,
        structlog.processors.TimeStamper("%H:%M:%S", utc=False)
        if readable
        else structlog.processors.TimeStamper("iso"),
        structlog.processors.format_exc_info,
    ]
    rendering: list[Processor] = [structlog.processors.JSONRenderer()]
    if readable:
        console = structlog.dev.ConsoleRenderer(colors=terminal, exception_formatter=structlog.dev.plain_traceback)
        rendering = [_escape_controls, console] if level == "debug" else [_without_traceback, _escape_controls, console]
    formatter = _Redacting(
        foreign_pre_chain=[structlog.stdlib.add_logger_name, *shared],
        processors=[_Redacting.remove_processors_meta, *rendering],
    )
    formatter.spellings = _spellings(secrets)
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(formatter)
    threshold = logging.getLevelNamesMapping()[level.upper()]
    logging.basicConfig(handlers=[handler], level=threshold, force=True)
    logging.captureWarnings(True)
    # At debug, aiokafka prints SASL exchanges, in encodings that no redaction would know.
    for library in ("aiokafka", "uvicorn", "httpx", "httpcore"):
        logging.getLogger(library).setLevel(logging.INFO if level == "debug" else max(threshold, logging.WARNING))
    if level != "debug":
        # With the broker down it logs hundreds of retries a second. The engine logs each failure once, with its cause.
        logging.getLogger("aiokafka").setLevel(logging.CRITICAL)
    structlog.configure(
        processors=[*shared, _Redacting.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
        wrapper_class=structlog.make_filtering_bound_logger(threshold),
    )
