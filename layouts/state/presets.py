"""The fluid that the page opens on, and the states that one click leads to."""

from mlmc_engine.parameters import Parameters

_SHIFTED = "lennard-jones-shifted"
# At `quick`, none of these has a warning. Two phases have the finest cell, and in 2D lie just below
# the critical point, so that as many levels as possible come before the lever rule's.
PRESETS = {
    1: {  # a line has no liquid and no transition
        "Gas": Parameters(_SHIFTED, 0.1, 2),
        "Clusters": Parameters(_SHIFTED, 0.2, 0.35),
        "Dense": Parameters(_SHIFTED, 0.7, 1),
        "Hard rods": Parameters("hard-rods", 0.5),
    },
    2: {
        "Gas": Parameters(_SHIFTED, 0.1, 0.8, dimension=2),
        "Liquid": Parameters(_SHIFTED, 0.69, 0.45, dimension=2),
        "Near critical": Parameters(_SHIFTED, 0.35, 0.5, dimension=2),
        "Two phases": Parameters(_SHIFTED, 0.35, 0.444, cell=1, dimension=2),
    },
    3: {
        "Gas": Parameters(_SHIFTED, 0.05, 1.5, dimension=3),
        "Liquid": Parameters(_SHIFTED, 0.72, 1, dimension=3),
        "Near critical": Parameters(_SHIFTED, 0.32, 1.16, dimension=3),
        "Two phases": Parameters(_SHIFTED, 0.32, 1, cell=1, dimension=3),
    },
}
# Clusters are plain to see in it, and it is far enough from the critical point to be quick.
WELCOME = Parameters(_SHIFTED, 0.3, 0.7, dimension=2)
