"""The files that a catalog's folder of dumps offers."""

NAMES = ("authorities.nt.gz", "authorities.ttl.gz", "authorities.marcxml.gz")
CHECKSUMS = "SHA256SUMS"
