"""How much the engine takes before it refuses."""

from pydantic import BaseModel, ConfigDict, Field


class EngineLimits(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    record_bytes: int = Field(4 * 2**20, ge=1024, le=6 * 2**20, description="The largest record or request of events.")
    nesting: int = Field(32, ge=8, le=128, description="The deepest nesting of JSON arrays and objects.")
    record_events: int = Field(1000, ge=1, description="The most events in one record or request.")
    sites: int = Field(1000, ge=1, description="The most sites on one instance. A further one is refused.")
    pending_events: int = Field(5000, ge=1, description="The most events from HTTP that await their verdict at once.")
