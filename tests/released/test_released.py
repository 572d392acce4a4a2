"""What release 8109540 stored, on both streams, and what it showed of it.

Its site had a plan with an order of its own named "late", a repair that was accepted, a pin, a report, a restart, and
three more disruptions, whose proposal is open with its proofs, diagnosis and reasons.
"""

import asyncio
import gzip
import json
from base64 import b64decode
from itertools import groupby
from pathlib import Path

import httpx
from aiokafka import AIOKafkaProducer

from replan.engine.replay import stretch_of
from replan.streams.choose import stream_for
from replan.streams.embedded.database import FILE
from replan.streams.settings import KafkaSettings
from replan.streams.topics import OUTPUTS
from replan_handlers.views.site import site_view
from tests.daemon.streams.opening import opened, records_of
from tests.daemon_process import DaemonProcess
from tests.live_site import LiveSite


def unzipped(name):
    return gzip.decompress(Path(__file__).with_name(f"{name}.gz").read_bytes())


def as_far_as(old, new):
    """`new` without the fields that have been added."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {name: as_far_as(value, new[name]) for name, value in old.items()}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(as_far_as, old, new))
    return new


async def replays(stream, shown):
    """From the first entry, and from the snapshot of the restart."""
    async with opened(stream, read_only=True):
        published = [json.loads(record.value) for record in await records_of(stream, *OUTPUTS)]
        whole, rest = [await stretch_of(stream, "plant", entries=entries) for entries in (99, 1)]
    assert (bool(whole.start), bool(rest.start)) == (False, True)
    for stretch in (whole, rest):
        outcomes = [outcome for _, outcome in stretch.replayed()]
        assert as_far_as(shown["view"], site_view(outcomes[-1].state).model_dump(mode="json")) == shown["view"]
        outputs = [output.model_dump(mode="json") for outcome in outcomes for output in outcome.outputs]
        expected = sorted(published, key=lambda output: output["sequence"])[-len(outputs) :]
        assert as_far_as(expected, outputs) == expected


async def opens_whole_and_goes_on(daemon, shown):
    await daemon.until_ready()
    async with httpx.AsyncClient(base_url=daemon.url, trust_env=False, timeout=120) as client:
        site = LiveSite(client, "plant")
        assert as_far_as(shown["view"], await site.view()) == shown["view"]
        assert as_far_as(shown["history"], (await client.get("/sites/plant/history")).json()) == shown["history"]
        for repeat in shown["repeats"]:
            assert (await site.send(repeat))["text"] == "The site has had this event."
        assert (await site.send(shown["repeats"][0] | {"id": "again"}))["status"] == "duplicate"

        await site.accept("late")
        away = {"type": "team.away", "teams": ["blue"], "start": "2026-03-02T10:00:00Z", "end": "2026-03-02T10:30:00Z"}
        await site.send(away)
        assert (await site.view())["check"]["hit"] == ["fin"]
        await site.accept("A")
        view = await site.view()
    places = {task["id"]: task["slot"] and task["slot"]["team"] for task in view["tasks"]}
    assert view["tasks"][1]["slot"]["start"] == "2026-03-02T11:30:00+01:00"
    assert (view["revision"], view["check"]["feasible"]) == (4, True)
    assert places == {"wing": "red", "fin": "blue", "nose": "blue", "tail": "blue", "lift": None, "pylon": "red"}
    assert await daemon.terminate() == 0


async def test_a_data_folder_opens_whole_replays_and_goes_on(tmp_path):
    shown, daemon = json.loads(unzipped("embedded-shown.json")), DaemonProcess(tmp_path, solver__time_box=2)
    daemon.data_dir.mkdir()
    (daemon.data_dir / FILE).write_bytes(unzipped(FILE))
    await replays(stream_for(KafkaSettings(), daemon.data_dir), shown)
    with daemon:
        await opens_whole_and_goes_on(daemon, shown)


async def produce(kafka, records):
    """At the offsets that they had, which the state topic and the snapshots name. A gap is a transaction's end."""

    def decoded(text):
        return None if text is None else b64decode(text)

    async with AIOKafkaProducer(bootstrap_servers=kafka.servers, transactional_id=kafka.prefix) as producer:
        for _, run in groupby(enumerate(records), lambda r: (r[1]["topic"], r[1]["partition"], r[1]["offset"] - r[0])):
            async with producer.transaction():
                for _, record in run:
                    topic = record["topic"].replace("replan", kafka.prefix, 1)
                    headers = [(name, decoded(value)) for name, value in record["headers"]]
                    content = decoded(record["value"]), decoded(record["key"])
                    sent = await producer.send_and_wait(topic, *content, record["partition"], headers=headers)
                    assert sent.offset == record["offset"]


async def test_kafka_topics_open_whole_replay_and_go_on(kafka, tmp_path):
    shown = json.loads(unzipped("kafka-shown.json"))
    async with opened(stream_for(kafka, tmp_path)), asyncio.timeout(240):
        await produce(kafka, json.loads(unzipped("kafka-records.json")))
    await replays(stream_for(kafka, tmp_path), shown)
    with DaemonProcess(tmp_path, kafka, solver__time_box=2) as daemon:
        await opens_whole_and_goes_on(daemon, shown)
