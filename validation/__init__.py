"""Long checks of the engine against exact and published answers. `make validate` runs them."""
