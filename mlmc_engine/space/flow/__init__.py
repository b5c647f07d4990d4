"""Near and inside coexistence: open windows at all densities, and tables that are not Gaussian."""
