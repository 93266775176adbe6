"""Models of the vapour."""
