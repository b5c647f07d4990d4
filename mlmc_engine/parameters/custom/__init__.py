"""A user's own potential: read, checked, and measured for its length and energy."""
