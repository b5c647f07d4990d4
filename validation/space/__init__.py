"""Accuracy in two and three dimensions, where only the ideal gas has an exact answer."""
