"""The forms that records are written in: a module for each."""
