"""Speed in two and three dimensions."""
