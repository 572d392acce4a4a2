"""The brokers, the user's rights, and the topics' settings and replicas."""

import asyncio
from collections.abc import AsyncIterator

from aiokafka import errors
from aiokafka.protocol.group import HeartbeatRequest
from aiokafka.protocol.transaction import EndTxnRequest

from replan.errors import InputError
from replan.settings import Settings
from replan.streams.findings import Finding
from replan.streams.kafka.brokers import Brokers
from replan.streams.kafka.catalogue import Catalogue
from replan.streams.kafka.clients import answered
from replan.streams.kafka.connections import patience
from replan.streams.kafka.inspection import Inspection
from replan.streams.kafka.metadata import Describe
from replan.streams.stream import StreamError
from replan.streams.topics import JOURNAL, STATE

MOST_WAIT_MS = 10_000
"""A transaction whose end is on its way to a hung broker stays open for the brokers' time-out, whatever we do."""
_NO_PRODUCER = 2**62
_REACH = "check that the broker runs, that this machine reaches that address, and kafka.servers, tls and sasl_mechanism"
_SIGN_IN = "correct the kafka.sasl_, oauth_ and tls_ settings"
_SOUND = {
    "rights": "the user has the rights that the daemon needs",
    "settings": "the topics' settings keep what the daemon needs",
    "replication": "the topics have their replicas, all in sync",
}


async def check_kafka(settings: Settings) -> list[Finding]:
    if not (servers := settings.kafka.servers):
        return []
    catalogue, found = Catalogue(settings.kafka), []
    try:
        async with answered(3 * patience(settings.kafka)):
            await catalogue.brokers.refresh()
            for check in (_brokers, _topics, _group_and_transactions):
                found += [finding async for finding in check(catalogue)]
        faulty = {finding.check for finding in found}
        sound = [check for check in _SOUND if check not in faulty and not catalogue.missing()]
        found += [Finding("ok", check, servers, _SOUND[check]) for check in sound]
    except (InputError, StreamError) as error:
        found.append(_unusable(servers, error))
    finally:
        await catalogue.brokers.close()
    return found


def _unusable(place: str, error: BaseException) -> Finding:
    return Finding("error", "brokers", place, str(error), _SIGN_IN if isinstance(error, InputError) else _REACH)


async def _brokers(catalogue: Catalogue) -> AsyncIterator[Finding]:
    brokers = catalogue.brokers
    alive = list(brokers.view.brokers.values())
    addresses = list(dict.fromkeys([*alive, *brokers.seeds]))
    answers = await asyncio.gather(*(brokers.ask(each, Describe([])) for each in addresses), return_exceptions=True)
    for address, answer in zip(addresses, answers, strict=True):
        if isinstance(answer, BaseException):
            # Clients need every broker that the cluster names, and only one of those that they start from.
            yield _unusable(str(address), answer)._replace(level="error" if address in alive else "warning")
        elif address in alive:
            yield Finding("ok", "brokers", str(address), f"the broker at {address} answers")
    servers = brokers.settings.servers or ""
    if len(alive) > 1 and len(brokers.seeds) == 1:
        text = f"kafka.servers names one address for {len(alive)} brokers, so a start fails while that one is down"
        yield Finding("warning", "brokers", servers, text, "list three, unless that address balances over them")
    if len(alive) > 1 and (waits := await catalogue.broker_setting("request.timeout.ms") or 0) > MOST_WAIT_MS:
        text = f"the brokers wait {waits / 1000:g} s for each other, so one that hangs can hold up sites for longer"
        remedy = f"set request.timeout.ms={MOST_WAIT_MS} on the brokers"
        yield Finding("warning", "brokers", servers, text, remedy)


async def _topics(catalogue: Catalogue) -> AsyncIterator[Finding]:
    brokers = catalogue.brokers
    inspection = await Inspection.of(brokers, catalogue.names)
    unwritable = list(inspection.unwritable(brokers))
    for finding in (*inspection.findings(), *unwritable):
        yield finding
    for name, topic in inspection.view.topics.items():
        behind = sorted({node for each in topic.partitions for node in each.replicas if node not in each.in_sync})
        if behind and name not in [finding.place for finding in unwritable]:
            nodes = ", ".join(map(str, behind))
            text = f"{name} has replicas that are not in sync, on broker {nodes}"
            yield Finding("warning", "replication", name, text, f"bring back broker {nodes}, or let it catch up")
    if len(brokers.view.brokers) == 1:
        text = "the cluster has one broker alive, whose disk may hold the only copy of every site"
        yield Finding("warning", "replication", brokers.settings.servers or "", text, "run three brokers in production")
    unknown = errors.UnknownTopicOrPartitionError.errno
    if missing := [
        topic for topic in catalogue.missing() if brokers.view.topics[catalogue.names[topic]].error == unknown
    ]:
        names = ", ".join(catalogue.names[topic] for topic in missing)
        try:
            replicas = await catalogue.create(missing, trial=True)
        except (InputError, StreamError) as error:
            yield Finding("error", "topics", names, str(error), "create the topics, or let the daemon's user do so")
            return
        if STATE in missing and JOURNAL not in missing:
            text = f"{catalogue.names[STATE]} is missing, and the journal is not"
            remedy = "start the daemon: it rebuilds the state from the journal, or says why it cannot"
            yield Finding("warning", "topics", catalogue.names[STATE], text, remedy)
        yield Finding("ok", "topics", names, f"the daemon will create {names} with replication factor {replicas}")


async def _group_and_transactions(catalogue: Catalogue) -> AsyncIterator[Finding]:
    """A broker checks the right before all else. These requests name no member or producer, so they do no more."""
    brokers: Brokers = catalogue.brokers
    group, lanes = brokers.settings.prefix, catalogue.partitions.get(JOURNAL, brokers.settings.partitions)
    if (
        await brokers.ask_any(HeartbeatRequest(group, 0, "doctor"))
    ).error_code == errors.GroupAuthorizationFailedError.errno:
        text = f"the Kafka user needs the right Read on the group {group}"
        yield Finding("error", "rights", group, text, f"allow it with kafka-acls.sh --operation Read --group {group}")
    for name in (f"{group}.lane-{lane}" for lane in range(lanes)):
        answer = await brokers.ask_any(EndTxnRequest(name, _NO_PRODUCER, 0, False))
        if answer.error_code == errors.TransactionalIdAuthorizationFailed.errno:
            remedy = (
                f"kafka-acls.sh --operation Write --transactional-id {group}.lane- --resource-pattern-type prefixed"
            )
            text = f"the Kafka user needs the right Write on the transactional id {name}"
            yield Finding("error", "rights", name, text, f"allow it with {remedy}")
            return
