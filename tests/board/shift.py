"""A shift that is small enough to reason about. Two tasks need both cranes from 09:00 to 10:00."""

MARKUP = "<b>Tow</b> =1+1"


def at(time, day="2026-03-02"):
    return f"{day}T{time}:00+01:00"


def task(id, name, team, start, duration, **more):
    return {"id": id, "name": name, "team": team, "start": at(start), "duration": duration, **more}


CRANE_WORK = {"skills": ["crane"], "vehicle_kinds": ["crane"]}
PLAN = {
    "type": "plan",
    "time": at("07:00"),
    "start": at("06:00"),
    "end": at("14:00"),
    "settings": {"time_zone": "Europe/Paris", "clock": "simulated"},
    "teams": [
        {"id": "red", "name": "Red", "skills": ["crane"]},
        {"id": "blue", "name": "Blue", "skills": ["crane"]},
        {"id": "green", "name": "Green"},
    ],
    "vehicles": [{"id": f"crane-{number}", "name": f"Crane {number}", "kind": "crane"} for number in (1, 2)],
    "locations": [{"id": "apron", "name": "Apron"}],
    "tasks": [
        task("sweep", "Sweep apron", "green", "06:30", 60),
        task("wing", "Unload wing", "red", "09:00", 60, **CRANE_WORK),
        task("fin", "Move fin", "blue", "09:00", 60, **CRANE_WORK),
        task("pylon", "Load pylon", "red", "12:00", 30, earliest=at("12:00"), due=at("12:30"), locations=["apron"]),
        task("tow", MARKUP, "green", "11:00", 45),
    ],
}
BREAKDOWN = {"type": "vehicle.breakdown", "vehicles": ["crane-1"], "start": at("08:00"), "end": at("11:00")}
WIND = {"type": "weather.closure", "locations": ["apron"], "start": at("11:30"), "end": at("12:10"), "reason": "wind"}
"""Load pylon is dropped, unless it may end ten minutes later."""
