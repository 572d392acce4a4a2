"""Reads a request's body within the limits. Routes do so themselves, once the caller's rights are checked."""

import asyncio
from typing import TypeVar

from fastapi import Request
from pydantic import BaseModel, ValidationError

from replan.files.json_text import decode_json
from replan.web.failures import Refused
from replan.web.service import Service
from replan_schemas.events import EventError, faults_of

M = TypeVar("M", bound=BaseModel)

_SECONDS = 60
_BYTES_OF_ALL_REQUESTS = 256 * 2**20


async def read_body(request: Request, service: Service, limit: int) -> bytes:
    too_large = Refused(413, f"the body is larger than the limit of {limit} bytes")
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise Refused(415, "send the body uncompressed, with no Content-Encoding")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(_SECONDS):
            async for chunk in request.stream():
                body += chunk
                service.bytes_arriving += len(chunk)
                if len(body) > limit:
                    raise too_large
                if service.bytes_arriving > max(limit, _BYTES_OF_ALL_REQUESTS):
                    raise Refused(503, "too many large requests are arriving at once")
    except TimeoutError:
        raise Refused(408, f"the body did not arrive within {_SECONDS} seconds") from None
    finally:
        service.bytes_arriving -= len(body)
    return bytes(body)


async def read_model(request: Request, service: Service, model: type[M]) -> M:
    limits = service.settings.limits
    body = await read_body(request, service, limits.record_bytes)
    return await service.compute(_parse, body, model, limits.nesting)


def _parse(body: bytes, model: type[M], nesting: int) -> M:
    if not isinstance(value := decode_json(body, nesting=nesting), dict):
        raise EventError.at("", f"the body is a JSON object with the fields {', '.join(model.model_fields)}")
    try:
        return model.model_validate(value)
    except ValidationError as error:
        raise EventError(faults_of(error)) from None
