"""The embedded store, Oxigraph: `building` a generation, `planning` a query, and `answering` it."""
