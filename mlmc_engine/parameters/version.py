"""The two version numbers that stored results carry."""

# Part of every run id. Raise it whenever the same parameters would give other numbers.
ENGINE_VERSION = "1"
# Part of the ids in 2D and 3D. Raise it instead when only their numbers would change.
SPACE_VERSION = 2
# The same, for custom potentials.
CUSTOM_VERSION = 1

# The shape of the result JSON (schema.py). Raise it, with a migration, when that changes.
FORMAT = 3
