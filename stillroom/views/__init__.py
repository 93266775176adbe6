"""What is shown of results. A view reads the stored tables alone."""
