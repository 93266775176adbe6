"""Properties of one liquid."""
