"""The topics on the cluster: creates the missing ones, and checks and follows those that exist."""

from functools import lru_cache

from aiokafka import TopicPartition, errors
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.partitioner import murmur2

from replan.errors import InputError
from replan.streams.settings import KafkaSettings
from replan.streams.stream import Place, StreamError
from replan.streams.topics import COMPACTED, INPUTS, JOURNAL, LARGEST_RECORD, STATE, TOPICS

_DAY_MS = 86_400_000
_BATCH_OVERHEAD = 1024
_LEAST_CAPACITY = 64 * 1024


def _configuration(topic: str) -> dict[str, str]:
    configuration = {"max.message.bytes": LARGEST_RECORD + _BATCH_OVERHEAD, "cleanup.policy": "delete"}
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
        configuration["retention.ms"] = (7 if topic in INPUTS else 90) * _DAY_MS
    return {name: str(value) for name, value in configuration.items()}


@lru_cache(maxsize=8192)
def _hash(key: bytes) -> int:
    return int(murmur2(key)) & 0x7FFFFFFF


class Catalogue:
    """Outside this package, topics go by their usual names, whatever the prefix."""

    def __init__(self, settings: KafkaSettings) -> None:
        self._settings = settings
        self.names = {topic: settings.prefix + topic.removeprefix("replan") for topic in TOPICS}
        self.topics = {name: topic for topic, name in self.names.items()}
        self.partitions: dict[str, int] = {}

    def address(self, place: Place) -> TopicPartition:
        return TopicPartition(self.names[place.topic], place.partition)

    def partition_of(self, topic: str, key: bytes) -> int:
        """As the Java client would choose it."""
        return _hash(key) % self.partitions[topic]

    async def missing(self, admin: AIOKafkaAdminClient) -> list[str]:
        # Asking for a topic by name could make the broker create it, with the wrong configuration.
        present = set(await admin.list_topics())
        return [name for name in self.topics if name not in present]

    async def create(self, admin: AIOKafkaAdminClient, names: list[str]) -> None:
        replication = self._settings.replication or min(3, len((await admin.describe_cluster())["brokers"]))
        wanted = [
            NewTopic(name, self._settings.partitions, replication, topic_configs=_configuration(self.topics[name]))
            for name in names
        ]
        for name, code, message in (await admin.create_topics(wanted)).topic_errors:
            error = errors.for_code(code)
            if error in (errors.TopicAuthorizationFailedError, errors.PolicyViolationError):
                raise InputError(f"the topic {name} is missing, and Kafka refuses to create it: {message}")
            if error not in (errors.NoError, errors.TopicAlreadyExistsError):
                raise StreamError(f"cannot create the topic {name}: {message}", "broker")

    async def refresh(self, admin: AIOKafkaAdminClient) -> None:
        for topic in await admin.describe_topics(list(self.topics)):
            if topic["error_code"]:
                raise errors.for_code(topic["error_code"])(topic["topic"])
            self.partitions[self.topics[topic["topic"]]] = len(topic["partitions"])

    async def check(self, admin: AIOKafkaAdminClient) -> int:
        """Refuses topics that would lose state. Returns the size of the largest record that all of ours take."""
        if self.partitions[JOURNAL] != self.partitions[STATE]:
            raise InputError(
                f"{self.names[JOURNAL]} has {self.partitions[JOURNAL]} partitions and {self.names[STATE]} has "
                f"{self.partitions[STATE]}; they must have the same number"
            )
        written = [name for topic, name in self.names.items() if topic not in INPUTS]
        capacity = LARGEST_RECORD
        for response in await admin.describe_configs([ConfigResource(ConfigResourceType.TOPIC, n) for n in written]):
            for code, message, _, name, entries in response.resources:
                if code == errors.TopicAuthorizationFailedError.errno:
                    raise InputError(f"the Kafka user needs the right DescribeConfigs on the topic {name}")
                if code:
                    raise errors.for_code(code)(message)
                values = {entry[0]: entry[1] for entry in entries}
                if name == self.names[STATE] and values["cleanup.policy"] != "compact":
                    raise InputError(f"{name} needs cleanup.policy=compact, or Kafka would delete sites' states")
                capacity = min(capacity, int(values["max.message.bytes"]) - _BATCH_OVERHEAD)
                if capacity < _LEAST_CAPACITY:
                    raise InputError(f"{name} needs max.message.bytes of {_LEAST_CAPACITY + _BATCH_OVERHEAD} or more")
        return capacity
