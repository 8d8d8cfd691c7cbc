"""What is done to a query for any store: its `syntax`, `rewriting` and `guard`, then its `results`."""
