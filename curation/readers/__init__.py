"""Any input, as points."""
