"""The fluid that the page opens on, and the states that one click leads to."""

from mlmc_engine.parameters import Parameters

# Density and temperature of shifted Lennard-Jones, in 2D and in 3D.
_STATES = {
    "Gas": ((0.1, 0.8), (0.05, 1.5)),
    "Liquid": ((0.73, 0.44), (0.8, 1.0)),
    "Near critical": ((0.35, 0.48), (0.32, 1.12)),
    "Two phases": ((0.35, 0.42), (0.32, 0.9)),
}
PRESETS = {
    dimension: {
        title: Parameters("lennard-jones-shifted", *states[dimension - 2], dimension=dimension)
        for title, states in _STATES.items()
    }
    for dimension in (2, 3)
}
# Clusters are plain to see in it, and it is far enough from the critical point to be quick.
WELCOME = Parameters("lennard-jones-shifted", 0.3, 0.7, dimension=2)
