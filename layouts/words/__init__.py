"""How symbols, runs and numbers are written on the page."""
