"""The steps of one publication: `mapping` and `ingest`, `pending_changes`, the store, then `commit`."""
