"""The headers that a dead letter adds to the original record's key, value and headers."""

from pydantic import ConfigDict, Field

from replan_schemas.base import Message


class DeadLetterHeaders(Message):
    """A record that was malformed or refused. Its key and value are the original's, byte for byte."""

    model_config = ConfigDict(alias_generator=lambda name: "replan-" + name.replace("_", "-"))

    cause: str = Field(description="What is wrong, and where.")
    time: str = Field(description="When it was refused, in RFC 3339.")
    source_topic: str = Field(description='The topic that it came from, or "http".')
    source_partition: str = Field(description="Empty for a request.")
    source_offset: str = Field(description="Empty for a request.")
    site: str = Field("", description="Where it is known.")
    actor: str = Field("", description="Who sent it, where that is known.")
    part: str = Field("", description='Such as "2/3", where the value is too large for one dead letter.')
    left_out: str = Field("", description='"key,headers", where the original\'s were too large to keep.')
