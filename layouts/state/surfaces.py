"""Which equation of state the page asks for, and a stored one made ready to read."""

import functools
import hashlib
import threading
from dataclasses import replace

import pydantic_core
from cachetools import LRUCache, cached

from mlmc_engine.parameters import ParameterError, Parameters
from mlmc_engine.parameters.eos import EosParameters, SurfaceParameters, temperatures_of
from mlmc_engine.parameters.eos_grid import grid_for
from mlmc_engine.parameters.fields import THERMAL
from mlmc_engine.result.eos import curves
from mlmc_engine.result.eos.regions import Regions
from mlmc_engine.result.eos.schema import EosJson

KEPT = 24  # fits, of about 4 MB each
FURTHER = 5  # the factor in T that a surface beyond the usual range spans


class Fitted:
    """Each part is worked out once, when it is first drawn."""

    def __init__(self, data: EosJson) -> None:
        assert data["surface"]
        self.regions = Regions(fluid_of(data), data["surface"])
        self.isotherms = functools.lru_cache(KEPT)(
            functools.partial(curves.isotherms, self.regions)
        )

    @functools.cached_property
    def plane(self) -> curves.Plane:
        return curves.plane(self.regions)


def fitted(data: EosJson | None) -> Fitted | None:
    return _fitted(data) if data and data["surface"] else None


def fluid_of(data: EosJson) -> Parameters:
    return EosParameters.from_mapping(data["parameters"]).fluid


def same_fluid(data: EosJson, state: Parameters) -> bool:
    """Whatever the effort and the seed."""
    try:
        return _quick(fluid_of(data)) == _quick(state)
    except ParameterError:  # that run's fluid can have no equation of state
        return False


@functools.lru_cache(maxsize=256)
def whole_range(state: Parameters) -> EosParameters:
    """For the map: that run's fluid, effort and seed, over the usual range."""
    return EosParameters.of(state)


def quick_surface(state: Parameters) -> SurfaceParameters:
    """For the sliders: over the usual range, or the hotter or colder one that holds this state."""
    whole = _quick(state)
    grid, allowed = grid_for(whole), temperatures_of(whole.fluid)
    low, *_, high = grid.temperatures * 2
    wanted = None
    if state.potential in THERMAL and state.temperature > high:
        wanted = high, min(FURTHER * high, allowed.high)
    elif state.potential in THERMAL and state.temperature < low and not grid.may_condense:
        wanted = max(low / FURTHER, allowed.low), low
    return EosParameters.of(whole.fluid, temperature=wanted).surface


@functools.lru_cache(maxsize=256)
def _quick(state: Parameters) -> EosParameters:
    return EosParameters.of(replace(state, effort="quick", seed=Parameters().seed))


def _digest(data: EosJson) -> bytes:
    """Of the content, since a file's id is anybody's, and a rough surface has the final one's."""
    return hashlib.sha256(pydantic_core.to_json([data["parameters"], data["surface"]])).digest()


_fitted = cached(LRUCache[bytes, Fitted](KEPT), key=_digest, lock=threading.Lock())(Fitted)
