"""Use cases that join the other packages: load, convert, export and maintenance."""
