"""How a long job tells whoever is watching how far it has got."""


class Progress:
    """Tells nobody."""

    def stage(self, name: str, total: int | None) -> None:
        pass

    def advance(self, amount: int) -> None:
        pass
