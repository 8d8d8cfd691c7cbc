"""How a long job tells whoever is watching how far it has got."""

RECORDS, BYTES, BLOCKS, TRIPLES = "records", "bytes", "blocks", "triples"


class Progress:
    """Tells nobody."""

    def stage(self, name: str, total: int | None, unit: str = RECORDS) -> None:
        pass

    def warn(self, message: str) -> None:
        """For what cannot wait until the job ends."""

    def advance(self, amount: int) -> None:
        pass
