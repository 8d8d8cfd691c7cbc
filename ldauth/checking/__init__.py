"""The quality report that a cataloguer works from."""
