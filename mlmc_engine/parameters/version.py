"""The version numbers of the engine's results, and of the shapes that they travel in."""

# Part of every run id. Raise it whenever the same parameters would give other numbers.
ENGINE_VERSION = "3"
# Part of the ids in 2D and 3D. Raise it instead when only their numbers would change.
SPACE_VERSION = 2
# The same, for custom potentials.
CUSTOM_VERSION = 1
# The same, for equations of state.
SURFACE_VERSION = 2

# The shape of the result JSON (schema.py). Raise it, with a migration, when that changes.
FORMAT = 5
# The same, for an equation of state (result/eos/schema.py).
EOS_FORMAT = 1
# The shape of a task's output. Raise it when that changes: workers of another release then refuse
# the work, and an unfinished run repeats the tasks that it had stored.
TASK_FORMAT = 3
