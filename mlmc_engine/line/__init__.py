"""The method in one dimension. Start at hierarchy.py."""
