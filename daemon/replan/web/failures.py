"""The one shape of every refusal, and which exception gets which status."""

from collections.abc import Iterable, Mapping

import structlog
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.responses import Response

from replan.engine.errors import Unavailable
from replan.errors import InputError
from replan.files.faults import FileError
from replan.files.records.refusal import Refusal
from replan.workers.process import ProcessFault, SolverFailed
from replan.workers.tier import Busy
from replan_schemas.events import EventError
from replan_schemas.outputs import Fault

log = structlog.get_logger()

_RETRY = {"Retry-After": "1"}


class Failure(BaseModel):
    message: str = Field(description="One line for a person.")
    errors: list[Fault] = Field(description="Every fault that was found, with its place.")


class Refused(Exception):
    def __init__(self, status: int, message: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(message)
        self.status, self.headers = status, headers or (_RETRY if status in (429, 503) else {})


def answer(body: BaseModel, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return Response(body.model_dump_json(), status, headers, "application/json")


def summary(faults: list[Fault]) -> str:
    return f"{faults[0]} (and {len(faults) - 1} more)" if len(faults) > 1 else str(faults[0])


def _failure(status: int, faults: Iterable[tuple[str, str]], headers: Mapping[str, str] | None = None) -> Response:
    # JSON may spell a lone surrogate, which a message that quotes it could not carry in UTF-8.
    texts = ([text.encode(errors="replace").decode() for text in fault] for fault in faults)
    errors = [Fault(place=place, cause=cause) for place, cause in texts]
    return answer(Failure(message=summary(errors), errors=errors), status, headers)


def response_to(error: Exception) -> Response:
    match error:
        case Refused():
            return _failure(error.status, [("", str(error))], error.headers)
        case HTTPException():
            return _failure(error.status_code, [("", f"{error.detail}; /openapi.json lists the routes")], error.headers)
        case RequestValidationError():
            return _failure(422, ((str(e["loc"][-1]), e["msg"].removeprefix("Value error, ")) for e in error.errors()))
        case Refusal():
            return _failure(413 if error.too_large else 422, error.errors)
        case FileError() | EventError():
            return _failure(422, [(fault.place, fault.cause) for fault in error.faults])
        case InputError():
            return _failure(422, [("", str(error))])
        case SolverFailed(fault=ProcessFault.ERROR):
            return _failure(500, [("", str(error))])
        case Unavailable() | Busy() | SolverFailed():
            return _failure(503, [("", str(error))], _RETRY)
        case _:
            log.error("request failed", exc_info=error)
            return _failure(500, [("", "the daemon failed on this request; its log has the details")])
