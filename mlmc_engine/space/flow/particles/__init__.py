"""Particles in a periodic cell that is open to a reservoir."""
