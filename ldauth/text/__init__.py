"""Text for people and for comparing."""
