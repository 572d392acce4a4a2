"""The topics on the cluster: their names, and which exist. Creates the daemon's own, and never changes one."""

from collections.abc import Mapping
from functools import lru_cache

import structlog
from aiokafka import TopicPartition, errors
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResourceType
from aiokafka.partitioner import murmur2
from aiokafka.protocol.admin import DescribeConfigsRequest

from replan.errors import InputError
from replan.streams.kafka.brokers import Brokers
from replan.streams.kafka.clients import client, closed
from replan.streams.kafka.inspection import BATCH_OVERHEAD, DAY_MS
from replan.streams.kafka.metadata import View
from replan.streams.settings import KafkaSettings
from replan.streams.stream import NEWEST, OLDEST, Input, Place, StreamError
from replan.streams.topics import COMPACTED, INPUTS, JOURNAL, LARGEST_RECORD, STATE, TOPICS
from replan_schemas.topics import Topic

log = structlog.get_logger()
_BAD_SETTINGS = (errors.PolicyViolationError, errors.InvalidConfigurationError, errors.InvalidRequestError)
_REFUSED = (errors.TopicAuthorizationFailedError, errors.ClusterAuthorizationFailedError, errors.InvalidTopicError)


def _configuration(settings: KafkaSettings, topic: str, replicas: int) -> dict[str, str]:
    configuration = {
        "max.message.bytes": LARGEST_RECORD + BATCH_OVERHEAD,
        "cleanup.policy": "delete",
        "min.insync.replicas": 2 if replicas >= 3 else 1,
    }
    if topic in COMPACTED:
        # The open segment is never compacted, so its size bounds what a restart reads beyond the live state.
        # The lag lets other instances see every record, verdicts included, before it can be replaced.
        configuration |= {
            "cleanup.policy": "compact",
            "segment.bytes": 2 * LARGEST_RECORD,
            "segment.ms": 3_600_000,
            "min.compaction.lag.ms": 60_000,
        }
    else:
        configuration["retention.ms"] = (7 if topic in INPUTS else 90) * DAY_MS
    return {
        name: str(value) for name, value in (configuration | settings.config_of(topic)).items() if value != "default"
    }


@lru_cache(maxsize=8192)
def _hash(key: bytes) -> int:
    return int(murmur2(key)) & 0x7FFFFFFF


class Catalogue:
    """Outside this package, the daemon's topics go by their usual names, and the plant's by their own."""

    def __init__(self, settings: KafkaSettings) -> None:
        self._settings = settings
        self.names = {topic: settings.name_of(topic) for topic in TOPICS}
        self.inputs = {topic: Input(frozenset([topic])) for topic in INPUTS}
        for each in settings.inputs.values():
            rights = [Topic.PLANS] * each.may_plan + [Topic.DECISIONS] * each.may_decide
            self.names[each.topic] = each.topic
            self.inputs[each.topic] = Input(frozenset(rights), NEWEST if each.start == "newest" else OLDEST)
        self.topics = {name: topic for topic, name in self.names.items()}
        self.partitions: dict[str, int] = {}
        """As last seen, also of a topic that is gone."""
        self.ids: Mapping[str, str] = {}
        """Replaced, not changed, so that a reader can keep the one that it began with."""
        self.brokers = Brokers(settings, list(self.topics))
        self.brokers.followers.add(self)

    def follow(self, view: View) -> None:
        ids = {}
        for name, found in view.topics.items():
            topic = self.topics[name]
            if found.partitions:
                ids[topic], self.partitions[topic] = found.id, len(found.partitions)
            if topic in self.ids and ids.get(topic) != self.ids[topic]:
                log.error("a topic was deleted", topic=name)
        if ids != self.ids:
            self.ids = ids

    def address(self, place: Place) -> TopicPartition:
        return TopicPartition(self.names[place.topic], place.partition)

    def partition_of(self, topic: str, key: bytes) -> int:
        """As the Java client would choose it."""
        return _hash(key) % self.partitions[topic]

    def missing(self) -> list[str]:
        """Of the daemon's own topics."""
        return [topic for topic in TOPICS if topic not in self.ids]

    async def create(self, topics: list[str], *, trial: bool = False) -> int:
        """Returns the number of replicas. In a trial, Kafka only says whether it would create them."""
        admin = client(AIOKafkaAdminClient, self.brokers)
        try:
            await admin.start()
            # Kafka places replicas on brokers that are down too, and refuses only more than it has ever known.
            for replicas in await self._replicas():
                if (refusal := await self._create(admin, topics, replicas, trial)) is None:
                    return replicas
        finally:
            await closed(admin.close)
        raise StreamError(f"{refusal}; waiting for more brokers, or set kafka.replication", "broker")

    async def _replicas(self) -> list[int]:
        """From the most to try, to the fewest that this cluster is known to be meant for."""
        if self._settings.replication:
            return [self._settings.replication]
        size = await self.broker_setting("transaction.state.log.replication.factor") or 1
        return list(range(3, min(3, max(len(self.brokers.view.brokers), size)) - 1, -1))

    async def broker_setting(self, name: str) -> int | None:
        """Of one broker. None where the user may not read it."""
        view = self.brokers.view
        node = next((node for node, at in view.brokers.items() if at == self.brokers.preferred), min(view.brokers))
        wanted = [(ConfigResourceType.BROKER, str(node), [name])]
        answer = await self.brokers.ask(view.brokers[node], DescribeConfigsRequest(wanted))
        return next((int(entry[1]) for resource in answer.resources for entry in resource[4] if entry[1]), None)

    async def _create(self, admin: AIOKafkaAdminClient, topics: list[str], replicas: int, trial: bool) -> str | None:
        """Kafka's words, if it has too few brokers."""
        # Sites are dealt by the number of partitions, so one of this pair that is made anew takes the other's.
        lanes = next((self.partitions[each] for each in (JOURNAL, STATE) if each in self.ids), None)
        wanted = [
            NewTopic(
                self.names[topic],
                (lanes if topic in (JOURNAL, STATE) else self.partitions.get(topic)) or self._settings.partitions,
                replicas,
                topic_configs=_configuration(self._settings, topic, replicas),
            )
            for topic in topics
        ]
        for name, code, message in (await admin.create_topics(wanted, validate_only=trial)).topic_errors:
            error = errors.for_code(code)
            if error is errors.InvalidReplicationFactorError:
                return f"cannot create the topic {name}: {message}"
            if error in (*_REFUSED, *_BAD_SETTINGS):
                hint = "; override the setting in kafka.topic_config" if error in _BAD_SETTINGS else ""
                raise InputError(f"the topic {name} is missing, and Kafka refuses to create it: {message}{hint}")
            if error not in (errors.NoError, errors.TopicAlreadyExistsError):
                raise StreamError(f"cannot create the topic {name}: {message}", "broker")
        return None
