"""States from the whole range of the page's two sliders, as a class would choose them."""

from dataclasses import replace

import numpy as np

from layouts.state.models import fluid_model
from mlmc_engine.parameters import Parameters

PLANE = Parameters("lennard-jones-shifted", dimension=2)
GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly from 0 to 1


def in_a_plane(number: int, fluid: Parameters = PLANE) -> list[Parameters]:
    """Evenly along both sliders, from end to end. The temperature's is logarithmic."""
    model = fluid_model(fluid, {})
    assert model["temperature"]
    (thinnest, densest), (coldest, hottest) = (
        model["density"]["slider"],
        model["temperature"]["slider"],
    )
    densities = np.linspace(thinnest, densest, number)
    temperatures = np.geomspace(coldest, hottest, number)
    shuffled = temperatures[np.argsort(np.arange(1, number + 1) * GOLDEN % 1)]
    return [
        replace(fluid, density=round(density, 3), temperature=round(temperature, 3))
        for density, temperature in zip(densities.tolist(), shuffled.tolist(), strict=True)
    ]
