import json
import logging

import pytest
import structlog

from replan.observe.logs import configure_logging

SECRET = 'pass"wörd\\of-the-broker'


@pytest.fixture
def logged(capsys):
    root = logging.getLogger()
    handlers, level, configuration = root.handlers[:], root.level, structlog.get_config()
    root.handlers.clear()
    yield lambda: capsys.readouterr().err.splitlines()
    root.handlers[:] = handlers
    root.setLevel(level)
    logging.captureWarnings(False)
    structlog.configure(**configuration)


def fail(logger):
    try:
        raise ConnectionError(f"refused {SECRET}")
    except ConnectionError:
        logger.exception("broker failed")


def test_our_lines_and_the_libraries_are_json_off_a_terminal(logged):
    configure_logging()
    structlog.get_logger().info("listening", port=1)
    structlog.get_logger().debug("too fine")
    logging.getLogger("aiokafka.conn").error("one of many retries")
    logging.getLogger("aiokafka.conn").critical("lost %s", "broker")
    logging.getLogger("uvicorn.error").warning("bad request")
    lines = [json.loads(line) for line in logged()]
    assert [(line["event"], line["level"], line.get("logger")) for line in lines] == [
        ("listening", "info", None),
        ("lost broker", "critical", "aiokafka.conn"),
        ("bad request", "warning", "uvicorn.error"),
    ]
    assert all(line["timestamp"].endswith("Z") for line in lines)


@pytest.mark.parametrize("format", ["json", "console"])
def test_no_spelling_of_a_secret_is_logged(logged, format):
    configure_logging("debug", format, [SECRET])
    structlog.get_logger().info("connecting", plain=SECRET, nested={"password": SECRET}, raw=SECRET.encode())
    logging.getLogger("aiokafka").error("login with %r", SECRET)
    fail(structlog.get_logger())
    fail(logging.getLogger("aiokafka"))
    text = "\n".join(logged())
    assert text.count("[secret]") == 6
    assert "of-the-broker" not in text


def test_on_a_console_a_failure_is_one_line_and_users_text_steers_nothing(logged):
    configure_logging(format="console")
    fail(structlog.get_logger())
    structlog.get_logger().info("refused", site="north\n\x1b[2J")
    failure, refusal = logged()
    assert "ConnectionError" in failure
    assert "\x1b" not in refusal
