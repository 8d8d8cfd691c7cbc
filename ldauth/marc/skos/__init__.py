"""A SKOS vocabulary as MARC 21 authority records."""
