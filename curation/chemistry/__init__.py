"""Substances, their properties, compositions and units."""
