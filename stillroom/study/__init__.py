"""The study file and the override file."""
