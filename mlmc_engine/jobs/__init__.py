"""The queue, the workers and the store. The physics never imports this package."""
