"""The baseline: aiokafka's transactional consume-and-produce loop, which copies records and looks at none."""

import asyncio
from time import monotonic

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer


async def copy(servers: str, source: str, target: str, count: int) -> float:
    """Seconds for `count` records that wait in `source`, from the first that arrives.

    Both clients have the library's defaults, but for what exactly-once processing needs.
    """
    group = f"{source}.bare"
    consumer = AIOKafkaConsumer(
        source,
        bootstrap_servers=servers,
        group_id=group,
        enable_auto_commit=False,
        auto_offset_reset="earliest",
        isolation_level="read_committed",
    )
    async with consumer, AIOKafkaProducer(bootstrap_servers=servers, transactional_id=group) as producer:
        await producer.partitions_for(target)
        started = 0.0
        while count > 0:
            fetched = await consumer.getmany(timeout_ms=1000)
            if not fetched:
                continue
            started = started or monotonic()
            async with producer.transaction():
                records = [record for batch in fetched.values() for record in batch]
                await asyncio.gather(*[await producer.send(target, record.value, record.key) for record in records])
                offsets = {partition: batch[-1].offset + 1 for partition, batch in fetched.items()}
                await producer.send_offsets_to_transaction(offsets, group)
            count -= len(records)
        return monotonic() - started
