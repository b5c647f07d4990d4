"""The finest level: particles in a periodic cell, and what is measured on them."""
