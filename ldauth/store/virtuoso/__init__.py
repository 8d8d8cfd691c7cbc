"""Virtuoso: running one of our own in the data folder, and talking to any."""
