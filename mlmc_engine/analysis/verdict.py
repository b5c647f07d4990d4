"""One phase or two. Every replica must agree, and a wrong word is worse than none."""

import math
from collections.abc import Sequence

from mlmc_engine.analysis.diagnosis import SIGNIFICANT
from mlmc_engine.analysis.fitting import mean
from mlmc_engine.analysis.space_diagnosis import (
    crystal,
    flows,
    gaussian_replicas,
    supersaturation,
    unexplored,
)
from mlmc_engine.analysis.two_phase_errors import shared_error
from mlmc_engine.measurement.records import Flow, SpaceReplica
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.fields import THERMAL
from mlmc_engine.parameters.reduced import may_condense
from mlmc_engine.result.migration import ON_A_LINE
from mlmc_engine.result.schema import Phase, Status

_NO_ATTRACTION = "Without attraction there is no liquid and gas, only one fluid."
_LITTLE_ATTRACTION = "Repulsion far outweighs any attraction here, so no gas can condense."
_FAR_AWAY = "Open cells at all densities put this state well clear of liquid–gas coexistence."
_LEVELLED = "ν stops growing as the levels rise, in every replica."
_OUTSIDE = "Liquid and gas can coexist at this temperature, but not at this density."
_SPLIT = "The counts split into a gas and a liquid, so ν grows with V and there is no ν∞."


def verdict(parameters: Parameters, replicas: Sequence[SpaceReplica], status: Status) -> Phase:
    """`replicas` are the finished ones."""
    if parameters.dimension == 1:
        return _one_phase(ON_A_LINE)
    if status != "done" or not replicas:
        return _undecided("The verdict needs every replica to finish.")
    if crystal(parameters, replicas):
        remedy = "Raise the temperature, or lower" if parameters.potential in THERMAL else "Lower"
        return _undecided(f"The fluid may freeze here. {remedy} the density.")
    if found := flows(replicas):
        return _from_flow(parameters, found)
    if cause := supersaturation(gaussian_replicas(replicas)):
        return _undecided(f"{cause} Raise the temperature, or lower the density.")
    if unexplored(parameters, gaussian_replicas(replicas)):
        return _undecided("It is too cold to bring a liquid to equilibrium. Raise the temperature.")
    if any(
        {"pressure", "waves"} & {*r["evidence"]["replaced"]} for r in gaussian_replicas(replicas)
    ):
        return _undecided("The particles gave no ν∞, so they may be separating or freezing.")
    if may_condense(parameters):
        return _one_phase(_FAR_AWAY)
    return _one_phase(_LITTLE_ATTRACTION if parameters.cutoff else _NO_ATTRACTION)


def _from_flow(parameters: Parameters, found: list[Flow]) -> Phase:
    states = [flow["state"] for flow in found]
    sharper = "Raise the effort, or move" if parameters.effort != "precise" else "Move"
    split = [flow for flow in found if flow["densities"]]
    if len(split) == len(found):
        densities, errors = zip(*(_density(split, side) for side in (0, 1)), strict=True)
        gaps = [abs(parameters.density - density) for density in densities]
        if len(set(states)) > 1 or any(
            gap < SIGNIFICANT * error for gap, error in zip(gaps, errors, strict=True)
        ):
            return _undecided(
                f"This density is on the edge of coexistence. {sharper} away from it."
            )
        if states[0] == "two-phase":
            return Phase(state="two-phase", densities=[*densities], errors=[*errors], reason=_SPLIT)
    if set(states) == {"one-phase"}:
        return _one_phase(_OUTSIDE if split else _LEVELLED)
    if {"one-phase", "two-phase"} <= set(states):
        return _undecided(
            f"Of {len(states)} replicas, {states.count('one-phase')} flowed to one phase and "
            f"{states.count('two-phase')} to two. {sharper} away from the critical point."
        )
    if any(flow["diverged"] for flow in found):
        return _undecided(f"A table could not be fitted. {sharper} to another temperature.")
    return _undecided("The levels were still flowing at the top. Add levels.")


def _density(found: list[Flow], side: int) -> tuple[float, float]:
    values = [(flow["densities"] or [])[side] for flow in found]
    value, error = mean(values)
    shared = shared_error(found, values, [flow["drift"][side] for flow in found])
    return value or 0.0, math.hypot(error or 0, shared)


def _one_phase(reason: str) -> Phase:
    return Phase(state="one-phase", densities=None, errors=None, reason=reason)


def _undecided(reason: str) -> Phase:
    return Phase(state="undecided", densities=None, errors=None, reason=reason)
