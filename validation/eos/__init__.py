"""Equations of state, against published values and against direct runs."""
