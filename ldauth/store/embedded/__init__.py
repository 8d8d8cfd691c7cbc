"""The embedded store, Oxigraph: `building` a generation, and `answering` from it."""
