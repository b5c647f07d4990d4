"""What a task hands back, as plain JSON."""
