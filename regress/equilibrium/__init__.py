"""Phase equilibria from the models, for all points and trials at once."""
