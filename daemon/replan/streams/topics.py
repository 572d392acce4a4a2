"""The topics as the streams see them."""

from replan_schemas import topics
from replan_schemas.topics import Topic

TOPICS = tuple(topic.value for topic in Topic)
INPUTS = tuple(topic.value for topic in topics.INPUTS)
OUTPUTS = tuple(topic.value for topic in topics.OUTPUTS)
JOURNAL = Topic.JOURNAL.value
STATE = Topic.STATE.value
SCHEDULES = Topic.SCHEDULES.value
DEAD_LETTER = Topic.DEAD_LETTER.value
COMPACTED = (STATE, SCHEDULES)

LARGEST_RECORD = 16 * 2**20
"""Bytes. A journal record holds an event twice: as it came, and as it was understood."""
