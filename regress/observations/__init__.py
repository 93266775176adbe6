"""Measurements as residuals, one file a kind of data."""
