"""Tasks on other machines. Dramatiq carries them through Redis."""
