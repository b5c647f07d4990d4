"""The coarse levels: counts that move by a conditional-probability table."""
