"""Matching outside headings and bibliographic records to the authorities."""
