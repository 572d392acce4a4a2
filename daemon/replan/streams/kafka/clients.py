"""Connects aiokafka's clients, and keeps them from waiting for ever."""

import asyncio
import ssl
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, errors
from aiokafka.conn import create_conn

from replan.errors import InputError
from replan.streams.settings import KafkaSettings
from replan.streams.stream import StreamError

_CLOSING_SECONDS = 2
_FENCED = (errors.ProducerFenced, errors.InvalidProducerEpoch)
_NOT_SIGNED_IN = (
    errors.AuthenticationFailedError,
    errors.SaslAuthenticationFailed,
    errors.UnsupportedSaslMechanismError,
    ssl.SSLCertVerificationError,
)


def patience(settings: KafkaSettings) -> float:
    """Seconds for one exchange with the brokers."""
    return max(10.0, settings.session_timeout) + 5


def connection(settings: KafkaSettings) -> dict[str, Any]:
    """The arguments that all of aiokafka's clients share."""
    tls = settings.tls_context()
    return {
        "bootstrap_servers": settings.servers,
        "client_id": settings.prefix,
        "request_timeout_ms": int(patience(settings) * 1000),
        "security_protocol": ("SASL_" if settings.sasl_mechanism else "") + ("SSL" if tls else "PLAINTEXT"),
        "ssl_context": tls,
        "sasl_mechanism": settings.sasl_mechanism or "PLAIN",
        "sasl_plain_username": settings.sasl_username,
        "sasl_plain_password": settings.password(),
    }


@asynccontextmanager
async def answered(seconds: float) -> AsyncIterator[None]:
    """Every exchange with aiokafka runs in this.

    aiokafka retries some requests without end while a broker is down, so there is a deadline. And where it awaits
    its own tasks, it may pass their cancellation on to us or swallow ours, so only this task's own one counts.
    """
    task = asyncio.current_task()
    assert task is not None
    cancellations = task.cancelling()
    try:
        async with asyncio.timeout(seconds):
            yield
    except asyncio.CancelledError:
        raise StreamError("Kafka's client gave up a request", "broker") from None
    except TimeoutError:
        raise StreamError(f"Kafka gave no answer in {seconds:g} s", "broker") from None
    except _FENCED as error:
        raise StreamError("another instance has taken over", "fenced") from error
    except (errors.KafkaError, OSError) as error:
        raise StreamError(f"Kafka failed: {error.__cause__ or error}", "broker") from error
    finally:
        if task.cancelling() > cancellations:
            raise asyncio.CancelledError


async def closed(close: Callable[[], Awaitable[object]]) -> bool:
    """Whether it closed in good order."""
    with suppress(StreamError):
        async with answered(_CLOSING_SECONDS):
            await close()
        return True
    return False


async def why_unreachable(settings: KafkaSettings) -> Exception:
    """aiokafka only logs why it could not connect, yet a wrong password and a broker that is down need other help."""
    options = connection(settings)
    options["request_timeout_ms"] = 3000
    address = options.pop("bootstrap_servers").split(",")[0]
    host, _, port = address.rpartition(":")
    try:
        (await create_conn(host.strip("[]"), int(port), **options)).close()
    except _NOT_SIGNED_IN as error:
        return InputError(f"cannot sign in to Kafka at {address}: {error}")
    except (errors.KafkaError, OSError) as error:
        hint = (
            "" if isinstance(error, ConnectionRefusedError) else " (do the TLS and SASL settings match its listener?)"
        )
        return StreamError(f"cannot reach Kafka at {address}: {str(error) or 'no answer'}{hint}", "broker")
    return StreamError(f"Kafka at {address} does not answer (does it ask for TLS or SASL?)", "broker")


async def stop_consumer(consumer: AIOKafkaConsumer) -> None:
    stopped = False
    try:
        stopped = await closed(consumer.stop)
    finally:
        if not stopped:
            # `stop()` does nothing the second time. A heartbeat that went on would keep a dead member in the group.
            owners = [part for part in (consumer._coordinator, consumer._fetcher) if part is not None]
            tasks = [value for owner in owners for value in vars(owner).values() if isinstance(value, asyncio.Task)]
            for task in (*tasks, *getattr(consumer._fetcher, "_pending_tasks", ())):
                task.cancel()
            await closed(consumer._client.close)


async def stop_producer(producer: AIOKafkaProducer) -> None:
    """Gives up what is unsent. `stop()` alone would flush it, which never ends while the broker is down."""
    unsent = producer._message_accumulator
    unsent.fail_all(errors.ProducerClosed())
    sender = producer._sender.sender_task
    while sender is not None and not sender.done():
        # Once cancelled, the sender awaits its requests. Each further cancellation ends one of them.
        sender.cancel()
        await asyncio.wait([sender], timeout=0.1)
    if not await closed(producer.stop):
        await closed(producer.client.close)
    # The failure is reported already. asyncio would log it again, with a traceback, for each of these futures.
    batches = [*unsent._pending_batches, *(batch for queue in unsent._batches.values() for batch in queue)]
    futures = [future for batch in batches for future in (batch.future, batch._drain_waiter)]
    for future in (*futures, producer._txn_manager._transaction_waiter):
        if future is not None and future.done() and not future.cancelled():
            future.exception()
