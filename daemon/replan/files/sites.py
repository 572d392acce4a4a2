"""The site that a file's events are for."""

import re

DEFAULT_SITE = "plant"


def site_id(name: str) -> str:
    """A sheet's "Plant North (hall 2)" as an id, which holds no spaces or brackets."""
    return "-".join(re.findall(r"\w[\w.-]*", name))[:64] or DEFAULT_SITE
