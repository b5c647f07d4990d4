"""A very short simulation of the whole hierarchy, for a first curve while a server is busy."""
