"""A running daemon's address, as a user gives it to a command."""

import httpx

from replan.errors import InputError
from replan.files.faults import quoted


def daemon_address(url: str) -> httpx.URL:
    """Ends in a slash, so that a route can be joined to it. The address of `POST /events` is taken too."""
    try:
        address = httpx.URL(url)
    except httpx.InvalidURL:
        address = httpx.URL()
    if address.scheme not in ("http", "https") or not address.host or not 0 < (address.port or 80) < 65536:
        raise InputError(f"{quoted(url)} is not a daemon's address, such as http://127.0.0.1:8080")
    return address.copy_with(path=address.path.rstrip("/").removesuffix("/events") + "/", query=None, fragment=None)
