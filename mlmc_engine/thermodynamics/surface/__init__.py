"""One smooth excess free energy a(ρ, T), per particle and in k_B·T, fitted to many small cells."""
