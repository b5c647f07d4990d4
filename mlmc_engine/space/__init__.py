"""The method in two and three dimensions. Start at hierarchy.py."""
