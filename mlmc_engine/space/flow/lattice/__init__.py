"""Counts on a table that is fitted to the finer level, and is not Gaussian."""
