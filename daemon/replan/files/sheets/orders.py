"""A site's orders of objectives in one cell: "A, B, cost = travel + 2 x lateness then teams used"."""

import re
from collections.abc import Iterable, Mapping

from pydantic import ValidationError

from replan.files.faults import nearest, quoted
from replan.files.sheets.grid import Value
from replan.files.sheets.values import items_of, joined_items, plain, text_of
from replan_schemas.events import faults_of
from replan_schemas.settings import BUILT_IN_ORDERS, MeasureName, OwnOrder, SiteSettings
from replan_solver.model.measures import Measure

_TERM = re.compile(r"(?:(\d+(?:\.\d+)?) ?[x*\xd7]? ?)?(.*)")
_DECIMAL_COMMA = re.compile(r"([=+] ?\d+),(?=\d)")
_LONGEST = 5000


def orders_of(value: Value) -> list[object]:
    """As the setting `orders`. Raises ValueError with the cause."""
    if len(text := text_of(value)) > _LONGEST:
        raise ValueError(f"the cell may have {_LONGEST:,} characters at most")
    orders = [_order(item) for item in items_of(_DECIMAL_COMMA.sub(r"\1.", text))]
    try:
        SiteSettings.model_validate({"orders": orders})
    except ValidationError as error:
        raise ValueError(next(iter(faults_of(error))).cause) from None
    return orders


def orders_text(orders: Iterable[str | OwnOrder]) -> str:
    def entry(goal: str | Mapping[MeasureName, float]) -> str:
        return goal if isinstance(goal, str) else " + ".join(f"{weight:g} x {name}" for name, weight in goal.items())

    return joined_items(
        [o if isinstance(o, str) else f"{o.name} = {' then '.join(map(entry, o.measures))}" for o in orders]
    )


def _order(text: str) -> object:
    if text.upper() in BUILT_IN_ORDERS:
        return text.upper()
    name, _, entries = text.rpartition("=")
    if not name.strip():
        raise ValueError(f"{quoted(text)} is none of A to D, nor like 'cost = travel + 2 x lateness then teams used'")
    return {"name": name.strip(), "measures": [_entry(entry) for entry in plain(entries).split(" then ")]}


def _entry(text: str) -> str | dict[str, float]:
    weights: dict[str, float] = {}
    for term in text.split("+"):
        weight, word = _TERM.findall(term.strip())[0]
        if (name := word.replace(" ", "_")) not in list(Measure):
            hint = nearest(name, Measure) or f"; there are {', '.join(Measure)}"
            raise ValueError(f"there is no measure {quoted(word)}{hint}")
        weights[name] = weights.get(name, 0) + float(weight or 1)
    return name if "+" not in text and not weight else weights
