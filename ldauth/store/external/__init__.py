"""A SPARQL 1.1 store that runs elsewhere."""
