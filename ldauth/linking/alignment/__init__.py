"""`align`: the records of one scheme paired with those of another, and the table that people correct."""
