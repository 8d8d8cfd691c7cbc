"""Character sets: those that are known, and the `detection` of a file's."""
