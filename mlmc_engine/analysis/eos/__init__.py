"""From the isochores that tasks have sampled, and runs near T_c, to an equation of state."""
