"""Why the engine gave no answer."""


class Unavailable(Exception):
    """Not now: starting, stopping, overloaded, or the broker or disk fails. Sending the same event again is safe."""
