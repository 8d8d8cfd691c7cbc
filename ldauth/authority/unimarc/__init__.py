"""UNIMARC/Authorities records."""
