"""The stored form of a site's state: one JSON object, put together from the parts' own stored forms."""

import json
from collections.abc import Iterable

from replan_handlers.state.part import Part, adapter
from replan_handlers.state.site import SiteState
from replan_schemas.journal import NewerFormatError

STATE_FORMAT = 1

_LISTS = ("tasks", "disruptions", "lifts", "waiting", "offers", "decisions")
_SINGLES = ("roster", "proposal", "diagnosis", "reasons")
_APART = {*_LISTS, *_SINGLES, "agenda", "memo"}


def dump_state(state: SiteState) -> bytes:
    """Equal states give equal bytes, in any process."""
    pieces = [b'{"format":%d' % STATE_FORMAT, adapter(SiteState).dump_json(state, exclude=_APART)[1:-1]]
    for name in _LISTS:
        held = getattr(state, name)
        parts: Iterable[Part] = held.values() if isinstance(held, dict) else held
        pieces.append(b'"%b":[%b]' % (name.encode(), b",".join([part.stored for part in parts])))
    pieces += [b'"%b":%b' % (name.encode(), part.stored) for name in _SINGLES if (part := getattr(state, name))]
    return b",".join(pieces) + b"}"


def load_state(stored: bytes) -> SiteState:
    data = json.loads(stored)
    if (found := data.pop("format")) > STATE_FORMAT:
        raise NewerFormatError(f"a site's state has format {found}, but this release reads {STATE_FORMAT}; upgrade it")
    data["tasks"] = {task["spec"]["id"]: task for task in data["tasks"]}
    data["disruptions"] = {disruption["id"]: disruption for disruption in data["disruptions"]}
    state: SiteState = adapter(SiteState).validate_python(data)
    return state
