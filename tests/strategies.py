"""Hypothesis strategies that several test files share."""

from hypothesis import strategies as st

from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.fields import CUSTOM, CUSTOM_ONLY, FIELDS, HARD_CORES, field_for
from mlmc_engine.parameters.kinds import ChoiceField

BUILT_IN = [name for name in FIELDS if name not in CUSTOM_ONLY]


def values_of(field):
    if isinstance(field, ChoiceField):
        return st.sampled_from(list(field.choices))
    if field.whole:
        return st.integers(field.low, field.high)
    return st.floats(field.low, field.high, exclude_min=field.excludes_low)


def parameters_for(potential, dimension):
    values = {name: values_of(field_for(name, potential, dimension)) for name in BUILT_IN}
    fluid = {"potential": st.just(potential), "dimension": st.just(dimension)}
    return st.builds(Parameters, **values | fluid)


def valid_in(dimension):
    return st.one_of(
        parameters_for(potential, dimension)
        for potential in FIELDS["potential"].choices
        if potential != CUSTOM and HARD_CORES.get(potential, dimension) == dimension
    )


valid_parameters = st.one_of(*map(valid_in, (1, 2, 3)))

json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=5,
)
