"""Reads events from a record of a topic, a request or a file, in any of the forms that they may take."""
