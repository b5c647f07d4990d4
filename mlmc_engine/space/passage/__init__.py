"""From a coarse level back to a finer one: interpolation, CMC, windows and the descent."""
