"""The stream in one SQLite file, for a single daemon."""
