"""The finest level: particles on a ring, moved freely or held in their cells."""
