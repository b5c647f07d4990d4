"""From measurements to estimates and warnings."""
