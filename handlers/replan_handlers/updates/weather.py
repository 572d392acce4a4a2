"""Keeps a site's closures in step with what its weather rules make of alerts and wind readings."""

from replan_handlers.alerts.watch import closures, hear
from replan_handlers.effect import Effect, Heard, NotYetKnownError
from replan_handlers.state.disruptions import NO_END, Disruption
from replan_handlers.state.minutes import MINUTE, ceil, floor, time_of
from replan_handlers.state.part import replace
from replan_handlers.state.site import SiteState
from replan_schemas.alerts import WeatherAlert, WindReading
from replan_schemas.base import ALL
from replan_schemas.view import DisruptionKind


def hear_weather(state: SiteState, event: WeatherAlert | WindReading, heard: Heard) -> Effect:
    rules = state.settings.weather
    if not state.roster.shifts and not rules.alerts and not rules.wind:
        raise NotYetKnownError(None)
    now = time_of(state.roster.origin * MINUTE if heard.stamp is None else heard.stamp)
    watch, text = hear(state.weather, event, rules, now)
    if watch is state.weather:
        return Effect(state, text, review=False)
    after = apply_rules(replace(state, weather=watch))
    changed = [found for name, found in after.disruptions.items() if state.disruptions.get(name) is not found]
    return Effect(
        after,
        text,
        review=after.disruptions is not state.disruptions and bool(state.roster.shifts),
        room=any(after.disruptions.get(name) is not found for name, found in state.disruptions.items()),
        since=min((found.start for found in changed), default=None),
        disruption=changed[0].id if changed else None,
        warnings=stray_locations(after) if changed else (),
    )


def apply_rules(state: SiteState) -> SiteState:
    """A planner's all-clear for such a closure holds until an alert or a reading changes that closure."""
    disruptions = {name: found for name, found in state.disruptions.items() if not found.from_rules}
    for closure in closures(state.weather, state.settings.weather):
        end = NO_END if closure.end is None else ceil(closure.end)
        subjects = tuple(sorted(closure.locations)) or (ALL,)
        made = Disruption(closure.id, DisruptionKind.CLOSURE, subjects, floor(closure.start), end, closure.reason)
        made, old = replace(made, from_rules=True), state.disruptions.get(closure.id)
        if old and replace(old, lifted={}) == made:
            disruptions[closure.id] = old
        elif end > state.roster.origin:
            disruptions[closure.id] = made
    return state if disruptions == state.disruptions else replace(state, disruptions=disruptions)


def stray_locations(state: SiteState) -> tuple[str, ...]:
    rules = state.settings.weather
    named = [place for rule in rules.alerts for place in rule.locations]
    named += [place for rule in rules.wind for place in rule.locations]
    stray = [place for place in dict.fromkeys(named) if place != ALL and place not in state.roster.locations]
    texts = [f"A weather rule names the location {place!r}, which no live shift has." for place in stray[:10]]
    return tuple(texts) if state.roster.shifts else ()
