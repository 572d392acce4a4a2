"""Waits on a condition, with a time-out that only a real failure reaches."""

import asyncio
import inspect


async def until(condition, seconds=120, every=0.01):
    """The first true value of `condition()`, which may be a coroutine."""
    async with asyncio.timeout(seconds):
        while True:
            value = condition()
            if value := await value if inspect.isawaitable(value) else value:
                return value
            await asyncio.sleep(every)
