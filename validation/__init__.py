"""Long checks of the engine against exact solutions. `make validate` runs them."""
