"""Global least squares, with no starting guess."""
