"""Words pydantic's findings as faults: a path in the document, the cause, and the value found."""

from collections.abc import Iterable

from pydantic import ValidationError

from replan.files.faults import MAX_FAULTS, Report, quoted


def path_of(steps: Iterable[str | int]) -> str:
    """As in `tasks[3].duration`."""
    parts = (f"[{step}]" if isinstance(step, int) else f".{step[:60]}" for step in steps)
    return "".join(parts).removeprefix(".")


def report_invalid(report: Report, error: ValidationError, place: str = "") -> None:
    for found in error.errors(include_url=False)[:MAX_FAULTS]:
        message = found["msg"].removeprefix("Value error, ").replace("Input should", "should")
        if found["type"] == "missing":
            cause = "is missing"
        elif found["type"] in ("model_type", "dict_type"):
            cause = f"should be an object, not {quoted(found['input'])}"
        elif isinstance(found["input"], dict | list) or found["type"] == "value_error":
            cause = message[0].lower() + message[1:].replace("tuple", "list")
        else:
            cause = f"{message[0].lower()}{message[1:].replace('tuple', 'list')}, not {quoted(found['input'])}"
        report.fault(", ".join(filter(None, (place, path_of(found["loc"])))), cause)
