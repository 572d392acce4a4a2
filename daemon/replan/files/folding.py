"""Plays a file's events through the handlers, as the daemon would, to get the site that they describe."""

import re
from collections.abc import Callable

from replan.files.faults import Fault, FileError, quoted
from replan.files.read import Reading
from replan_handlers.handle import state_of
from replan_handlers.state.site import SiteState
from replan_schemas.events import EventError

_EVENT_NUMBER = re.compile(r"event (\d+)[,:.]? ?")


def sites_of(reading: Reading) -> list[str]:
    """Those that have a plan."""
    return list(dict.fromkeys(event.site for event in reading.events if event.type == "plan"))


def state_in(reading: Reading, site: str | None = None, on_warning: Callable[[str], None] | None = None) -> SiteState:
    """`site` chooses, where the file has plans for several."""
    sites = sites_of(reading)
    if not sites:
        raise FileError.of(reading.name, f"it holds {reading.kind} but no plan, and so no shift")
    if len(sites) > 1 and site not in sites:
        raise FileError.of(reading.name, f"it has plans for the sites {', '.join(map(quoted, sites[:10]))}; choose one")
    chosen = site if site in sites else sites[0]
    found = [
        (place, event) for place, event in zip(reading.places, reading.events, strict=True) if event.site == chosen
    ]

    def placed(place: str) -> str:
        number = _EVENT_NUMBER.match(place)
        return ", ".join(filter(None, (found[int(number[1]) - 1][0], place[number.end() :]))) if number else place

    try:
        return state_of([event for _, event in found], on_warning)
    except EventError as error:
        raise FileError(reading.name, (Fault(placed(fault.place), fault.cause) for fault in error.faults)) from None
