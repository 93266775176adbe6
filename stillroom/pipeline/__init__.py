"""Read, curate, fit, store."""
