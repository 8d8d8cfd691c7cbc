"""MARC 21 authority records."""
