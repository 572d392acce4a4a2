"""The work of an aircraft plant's logistics teams: which parts arrive, and the steps that bring each to the line."""

from dataclasses import dataclass
from enum import Enum, auto


class Area(Enum):
    APRON = auto()
    QUAY = auto()
    WAREHOUSE = auto()
    HANGAR = auto()
    """The hangar that the part is bound for."""


@dataclass(frozen=True, slots=True)
class Step:
    verb: str
    areas: tuple[Area, ...]
    skill: str | None = None
    kind: str | None = None
    """Needs any one vehicle of this kind."""
    loader: bool = False
    """Needs one particular cargo loader: the one that is docked at the part's freighter."""


@dataclass(frozen=True, slots=True)
class Flow:
    parts: tuple[str, ...]
    steps: tuple[Step, ...]
    weight: int
    """How often the flow is taken, relative to the others."""


LOADER = "loader"

SKILL_SHARES = {"crane": 0.5, "convoy": 0.625, "hazmat": 0.5}
"""The share of the teams that has each skill."""

VEHICLES_PER_TEAM = {"truck": 0.375, "forklift": 0.25, "transporter": 0.25, LOADER: 0.125}

FLOWS = (
    Flow(
        ("wing", "fuselage", "nose", "tail cone"),
        (
            Step("Unload", (Area.APRON,), skill="crane", loader=True),
            Step("Haul", (Area.APRON, Area.HANGAR), skill="convoy", kind="transporter"),
            Step("Unwrap", (Area.HANGAR,)),
            Step("Hoist", (Area.HANGAR,), skill="crane"),
        ),
        weight=3,
    ),
    Flow(
        ("fin", "pylon", "engine", "tailplane", "main gear"),
        (
            Step("Land", (Area.QUAY,), skill="crane"),
            Step("Move", (Area.QUAY, Area.HANGAR), kind="truck"),
            Step("Uncrate", (Area.HANGAR,)),
            Step("Position", (Area.HANGAR,)),
        ),
        weight=4,
    ),
    Flow(
        ("seats", "galley", "doors", "flaps", "wiring", "panels"),
        (
            Step("Pick", (Area.WAREHOUSE,)),
            Step("Load", (Area.WAREHOUSE,), kind="forklift"),
            Step("Deliver", (Area.HANGAR,), kind="truck"),
            Step("Stage", (Area.HANGAR,)),
        ),
        weight=4,
    ),
    Flow(
        ("paint", "sealant", "oxygen"),
        (Step("Fetch", (Area.WAREHOUSE,), skill="hazmat"), Step("Stow", (Area.HANGAR,), skill="hazmat")),
        weight=1,
    ),
    Flow(
        ("jig", "cradle", "trolleys"),
        (Step("Fold", (Area.HANGAR,)), Step("Return", (Area.APRON,), kind="forklift")),
        weight=1,
    ),
)

DURATIONS = {15: 42, 30: 29, 45: 16, 60: 10, 75: 1, 90: 1, 20: 1}
"""Minutes, with their frequency in per cent, as in the published shifts of a real plant."""

MEAN_DURATION = sum(minutes * share for minutes, share in DURATIONS.items()) / sum(DURATIONS.values())
