"""The result tables, in memory and on disk."""
