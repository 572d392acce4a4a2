"""Where records are kept: Apache Kafka, or one SQLite file, behind one interface."""
