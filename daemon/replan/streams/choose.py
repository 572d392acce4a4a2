"""Kafka where brokers are named, else the embedded stream."""

from pathlib import Path

from replan.streams.settings import EmbeddedSettings, KafkaSettings
from replan.streams.stream import Stream


def stream_for(kafka: KafkaSettings, data_dir: Path, embedded: EmbeddedSettings | None = None) -> Stream:
    if kafka.servers:
        from replan.streams.kafka.stream import KafkaStream

        return KafkaStream(kafka)
    from replan.streams.embedded.stream import EmbeddedStream

    return EmbeddedStream(data_dir, embedded or EmbeddedSettings())
