"""Properties from structure alone."""
