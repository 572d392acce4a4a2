"""Adds to FastAPI's OpenAPI document the bodies that routes read themselves."""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from replan_schemas.events import EVENT_TYPES

_REFERENCE = "#/components/schemas/{model}-Request"
BYTES = {"schema": {"type": "string", "format": "binary"}}


def reference(model: type[BaseModel]) -> dict[str, str]:
    return {"$ref": _REFERENCE.format(model=model.__name__)}


ANY_EVENT: dict[str, Any] = {"oneOf": [reference(model) for model in EVENT_TYPES.values()]}


def takes(content: type[BaseModel] | dict[str, Any]) -> dict[str, Any]:
    """A route's `openapi_extra`, from its body's model or from its media types."""
    media = content if isinstance(content, dict) else {"application/json": {"schema": reference(content)}}
    return {"requestBody": {"required": True, "content": media}}


def document(app: FastAPI, bodies: tuple[type[BaseModel], ...]) -> dict[str, Any]:
    whole = app.openapi()
    models = (*EVENT_TYPES.values(), *bodies)
    _, found = models_json_schema([(model, "validation") for model in models], ref_template=_REFERENCE)
    whole["components"]["schemas"] |= {f"{name}-Request": schema for name, schema in found["$defs"].items()}
    return whole
