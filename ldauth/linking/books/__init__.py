"""`link`: a book's `access_points`, their `links`, and the `proof` that `updating` needs to change a field."""
