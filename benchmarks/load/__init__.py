"""Throughput, latency and memory of the daemon on Apache Kafka."""
