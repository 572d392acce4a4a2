import json
import re
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from replan_schemas.documents import documents

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "schemas"


@pytest.fixture(scope="module")
def generated():
    return documents()


def test_the_committed_documents_are_those_of_the_models(generated):
    committed = {
        path.relative_to(FOLDER).as_posix(): path.read_text()
        for path in [*FOLDER.glob("json/*"), FOLDER / "asyncapi.yaml"]
    }
    drifted = [name for name in committed | generated if committed.get(name) != generated.get(name)]
    assert drifted == [], "run: python -m replan_schemas.documents schemas"


def test_the_schemas_take_the_documented_events_and_refuse_a_wrong_one(generated):
    examples = [
        json.loads(line)
        for line in (ROOT / "docs" / "events.md").read_text().splitlines()
        if re.fullmatch(r'\{"type".*\}', line)
    ]
    assert len(examples) > 20
    for example in examples:
        validator = Draft202012Validator(json.loads(generated[f"json/{example['type']}.json"]))
        validator.validate(example)
        assert not validator.is_valid(example | {"site": ""})
        assert not validator.is_valid({name: value for name, value in example.items() if name != "type"})


def test_every_reference_of_the_asyncapi_document_leads_somewhere(generated):
    document = yaml.safe_load(generated["asyncapi.yaml"])
    references = set(re.findall(r"\$ref: '#/(.*)'", generated["asyncapi.yaml"]))
    assert {"channels/dead-letter", "components/messages/plan", "components/schemas/Proposal"} <= references
    for reference in references:
        node = document
        for step in reference.split("/"):
            assert step in node, reference
            node = node[step]
