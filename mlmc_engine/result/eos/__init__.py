"""An equation of state as a result: its JSON, reading states off it, and showing it."""
