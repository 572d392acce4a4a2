"""Generates the JSON Schemas and the AsyncAPI document: `python -m replan_schemas.documents schemas`."""

import inspect
import json
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode, models_json_schema

from replan_schemas.dead_letters import DeadLetterHeaders
from replan_schemas.topics import INPUTS, OUTPUTS, Topic

_ABOUT = (
    "replan hears a plant's plans, disruptions and decisions, and publishes checks, diagnoses and repaired schedules. "
    "Events are plain JSON as shown here, or CloudEvents whose data holds the other fields. "
    "Outputs are keyed by site; read them with isolation.level=read_committed."
)
_MODES: dict[type[BaseModel], JsonSchemaMode] = {
    **{model: "validation" for models in INPUTS.values() for model in models},
    **{model: "serialization" for models in OUTPUTS.values() for model in models},
}


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: object) -> bool:
        return False

    def field_is_required(self, field: Any, total: bool) -> bool:
        """A message's `type` has a default for Python's sake only."""
        inner = field["schema"].get("schema", {})
        is_type = inner.get("type") == "literal" and len(inner["expected"]) == 1
        return is_type or super().field_is_required(field, total)


def documents() -> dict[str, str]:
    """Each file's text, by its path."""
    schemas = {
        _name(model): model.model_json_schema(mode=mode, schema_generator=_Generator) for model, mode in _MODES.items()
    }
    schemas["dead-letter-headers"] = DeadLetterHeaders.model_json_schema(schema_generator=_Generator)
    dialect = {"$schema": _Generator.schema_dialect}
    files = {f"json/{name}.json": json.dumps(dialect | schema, indent=1) + "\n" for name, schema in schemas.items()}
    return files | {"asyncapi.yaml": yaml.safe_dump(json.loads(json.dumps(_asyncapi())), sort_keys=False, width=120)}


def _asyncapi() -> dict[str, Any]:
    modes: dict[type[BaseModel], JsonSchemaMode] = {**_MODES, DeadLetterHeaders: "validation"}
    template = "#/components/schemas/{model}"
    references, shared = models_json_schema(list(modes.items()), ref_template=template, schema_generator=_Generator)
    messages = {
        _name(model): {"name": _name(model), "summary": _summary(model), "payload": references[model, mode]}
        for model, mode in _MODES.items()
    }
    messages["dead-letter"] = {
        "name": "dead-letter",
        "summary": _summary(DeadLetterHeaders),
        "contentType": "application/octet-stream",
        "headers": references[DeadLetterHeaders, "validation"],
    }
    carried = {topic: [_name(model) for model in models] for topic, models in (INPUTS | OUTPUTS).items()}
    carried[Topic.DEAD_LETTER] = ["dead-letter"]
    channels, operations = {}, {}
    for topic, names in carried.items():
        channel, action = topic.removeprefix("replan."), "receive" if topic in INPUTS else "send"
        channels[channel] = {
            "address": topic.value,
            "messages": {name: {"$ref": f"#/components/messages/{name}"} for name in names},
        }
        operations[f"{action}-{channel}"] = {"action": action, "channel": {"$ref": f"#/channels/{channel}"}}
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "replan", "version": version("replan"), "description": _ABOUT},
        "defaultContentType": "application/json",
        "servers": {"kafka": {"host": "localhost:9092", "protocol": "kafka"}},
        "channels": channels,
        "operations": operations,
        "components": {"messages": messages, "schemas": shared["$defs"]},
    }


def _name(model: type[BaseModel]) -> str:
    return str(model.model_fields["type"].default)


def _summary(model: type[BaseModel]) -> str:
    return " ".join((inspect.getdoc(model) or "").split("\n\n")[0].split())


def main(folder: Path) -> None:
    (folder / "json").mkdir(parents=True, exist_ok=True)
    for name, text in documents().items():
        (folder / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python -m replan_schemas.documents FOLDER")
    main(Path(sys.argv[1]))
