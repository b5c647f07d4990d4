"""What the page looks like: components and figures, as pure functions of data."""
