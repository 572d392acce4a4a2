"""The daemon as its own process on Apache Kafka, seen only through its topics."""

import asyncio
import json
import shutil
import subprocess
from dataclasses import replace
from datetime import datetime, timedelta

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer

from replan_handlers.convert import plan_of
from replan_handlers.handle import state_of
from replan_handlers.state.problem import problem_of
from replan_schemas.events import parse_event
from replan_solver.generate.shift import generate_shift
from replan_solver.model.problem import Slot
from replan_solver.model.spans import Span
from replan_solver.rules.check import check
from tests.daemon_process import DaemonProcess
from tests.kafka.fixtures import lacking


def a_shift():
    """Generated, with no equipment. Its last team has no task and every skill, so nothing need be dropped."""
    shift = generate_shift(1, equipment=False)
    spare = replace(shift.teams[0], id="spare", name="Spare", hours=(Span(-120, 1440),), reserve=False)
    able = frozenset([len(shift.teams)])
    tasks = tuple(replace(task, teams=task.teams | able, latest=task.latest + 60) for task in shift.tasks)
    return replace(shift, teams=(*shift.teams, spare), tasks=tasks)


def as_schedule(problem, places):
    teams = {team.id: index for index, team in enumerate(problem.teams)}
    found = [places[task.id] for task in problem.tasks]
    return tuple(Slot(teams[each["team"]], problem.timeline.floor(span(each)[0])) for each in found)


def span(placed):
    start = datetime.fromisoformat(placed["start"])
    return start, datetime.fromisoformat(placed["end"])


def overlap(one, other):
    return max(span(one)[0], span(other)[0]) < min(span(one)[1], span(other)[1])


class Topics:
    def __init__(self, kafka, producer, consumer):
        self._kafka, self._producer, self._consumer = kafka, producer, consumer
        self._outputs = []
        self.facts = []

    async def send(self, topic, event):
        await self._producer.send_and_wait(
            f"{self._kafka.prefix}.{topic}", json.dumps(event | {"site": "fal"}).encode()
        )

    async def send_by_kcat(self, topic, event):
        """As a binary CloudEvent, compressed."""
        attributes = {"specversion": "1.0", "source": "/fleet", "id": event["id"], "type": event["type"]}
        command = ["kcat", "-P", "-b", self._kafka.servers, "-t", f"{self._kafka.prefix}.{topic}", "-z", "snappy"]
        command += [f"-Hce_{name}={value}" for name, value in attributes.items()]
        data = {name: value for name, value in event.items() if name not in attributes} | {"site": "fal"}
        await asyncio.to_thread(subprocess.run, command, input=json.dumps(data).encode(), check=True, timeout=120)

    async def read(self, topic, kind, cause, **fields):
        async with asyncio.timeout(240):
            while True:
                for name, output in self._outputs:
                    matches = fields.items() <= output.items() and cause in output["causes"]
                    if matches and (name, output["type"]) == (f"{self._kafka.prefix}.{topic}", kind):
                        return output
                record = await self._consumer.getone()
                self._outputs.append((record.topic, json.loads(record.value)))


async def repaired(topics, event, task):
    """Follows a disruption from its check to the accepted schedule, and returns the tasks' places in that."""
    checked = await topics.read("proposals", "check", event["id"])
    assert not checked["feasible"]
    assert task in checked["hit"]
    assert (await topics.read("proposals", "diagnosis", event["id"]))["diagnosis"]["text"]
    proposal = await topics.read("proposals", "proposal", event["id"], stage="final")
    assert sorted(order for each in proposal["alternatives"] for order in each["orders"]) == ["A", "B", "C", "D"]
    assert (await topics.read("metrics", "solve.metrics", event["id"]))["failure"] is None

    chosen = proposal["alternatives"][0]
    decision = {"revision": proposal["revision"], "proposal": proposal["id"], "alternative": chosen["id"]}
    await topics.send("decisions", {"type": "decision.accept", "id": f"accept {event['id']}", "by": "ana"} | decision)
    schedule = await topics.read("schedules", "schedule", f"accept {event['id']}")
    places = {each["task"]: each for each in schedule["assignments"]}
    assert (schedule["revision"], schedule["by"], schedule["unresolved"]) == (proposal["revision"] + 1, "ana", [])
    assert task in [change["task"] for change in chosen["changes"]]
    for change in chosen["changes"]:
        assert places.get(change["task"]) == (change["after"] and change["after"] | {"task": change["task"]})
    topics.facts.append(event)
    problem = problem_of(state_of(parse_event(each | {"site": "fal"})[0] for each in topics.facts))
    assert (schedule["backlog"], check(problem, as_schedule(problem, places))) == ([], [])
    return places


async def test_each_kind_of_disruption_is_checked_explained_repaired_and_accepted(kafka, tmp_path):
    if shutil.which("kcat") is None:
        lacking("kcat")
    plan = json.loads(plan_of(a_shift(), "fal").to_json()) | {"id": "plan"}
    plan |= {"vehicles": [{"id": "crane"}], "locations": [{"id": "apron"}]}
    lifted, outdoors = plan["tasks"][10], plan["tasks"][20]
    lifted["vehicles"], outdoors["locations"] = ["crane"], ["apron"]

    with DaemonProcess(tmp_path, kafka, solver__time_box=1) as daemon:
        await daemon.until_ready()
        names = [f"{kafka.prefix}.{topic}" for topic in ("proposals", "schedules", "metrics")]
        reading = {"isolation_level": "read_committed", "auto_offset_reset": "earliest"}
        consumer = AIOKafkaConsumer(*names, bootstrap_servers=kafka.servers, **reading)
        async with consumer, AIOKafkaProducer(bootstrap_servers=kafka.servers) as producer:
            topics = Topics(kafka, producer, consumer)
            await topics.send("plans", plan)
            topics.facts.append(plan)
            places = {
                each["task"]: each for each in (await topics.read("schedules", "schedule", "plan"))["assignments"]
            }
            assert len(places) == len(plan["tasks"])

            def during(task):
                start, _ = span(places[task])
                return {"start": start.isoformat(), "end": (start + timedelta(minutes=10)).isoformat()}

            breakdown = {"type": "vehicle.breakdown", "id": "crane", "vehicles": ["crane"]} | during(lifted["id"])
            await topics.send_by_kcat("vehicles", breakdown)
            places = await repaired(topics, breakdown, lifted["id"])
            assert not overlap(places[lifted["id"]], breakdown)

            closure = {"type": "weather.closure", "id": "wind", "locations": ["apron"]} | during(outdoors["id"])
            await topics.send("weather", closure)
            places = await repaired(topics, closure, outdoors["id"])
            assert not overlap(places[outdoors["id"]], closure)

            task, team = list(places)[30], list(places.values())[30]["team"]
            absence = {"type": "team.away", "id": "drill", "teams": [team]} | during(task)
            await topics.send("absences", absence)
            places = await repaired(topics, absence, task)
            assert not any(overlap(each, absence) for each in places.values() if each["team"] == team)

            task = list(places)[40]
            delay = {"type": "task.delayed", "id": "parts", "task": task, "until": during(task)["end"]}
            await topics.send("tasks", delay)
            places = await repaired(topics, delay, task)
            assert span(places[task])[0] >= datetime.fromisoformat(delay["until"])
        assert await daemon.terminate() == 0
