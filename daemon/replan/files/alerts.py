"""Turns public weather alerts into events. Such an alert names no site, so the caller does."""

from typing import Any

from replan.files.faults import Report
from replan.files.kinds import is_xml
from replan.files.weather.cap import cap_fields
from replan.files.weather.geojson import geojson_fields
from replan.files.weather.message import alert_event
from replan_schemas.alerts import WeatherAlert

__all__ = ["cap_events", "geojson_events", "is_geojson", "is_xml"]

_ALERT_KEYS = {"features", "@graph", "messageType"}


def is_geojson(value: object) -> bool:
    """True for a feature, a collection of them, or the same service's JSON-LD. Events look like none of these."""
    if not isinstance(value, dict):
        return False
    kind = value.get("type")
    named = isinstance(kind, str) and kind.strip().lower() in ("feature", "featurecollection")
    return named or ("site" not in value and "specversion" not in value and bool(value.keys() & _ALERT_KEYS))


def cap_events(content: bytes, site: str, name: str = "", encoding: str | None = None) -> list[WeatherAlert]:
    """The alerts of a CAP 1.1 or 1.2 document, or of a feed or envelope that embeds them."""
    report = Report(name)
    return _events(cap_fields(content, report, encoding), site, report)


def geojson_events(value: dict[str, Any], site: str, name: str = "") -> list[WeatherAlert]:
    """Empty for a feed with no alert in force."""
    report = Report(name)
    return _events(geojson_fields(value, report), site, report)


def _events(alerts: list[tuple[str, dict[str, Any]]], site: str, report: Report) -> list[WeatherAlert]:
    events = [event for place, fields in alerts if (event := alert_event(fields, site, report, place))]
    report.refuse_if_faulty()
    return sorted(events, key=lambda event: event.sent)
