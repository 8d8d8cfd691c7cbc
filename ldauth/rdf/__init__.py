"""Authorities as triples, and triples as text."""

# Raise this whenever the same records would give other triples or index entries: data folders are then rebuilt.
MAPPER_VERSION = 4
