"""Hypothesis strategies that several test files share."""

from hypothesis import strategies as st

from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.fields import CUTOFFS, FIELDS, ChoiceField


def values_of(field):
    if isinstance(field, ChoiceField):
        return st.sampled_from(list(field.choices))
    if field.whole:
        return st.integers(field.low, field.high)
    return st.floats(field.low, field.high, exclude_min=field.excludes_low)


def parameters_for(potential):
    fields = FIELDS | {"cutoff": CUTOFFS.get(potential, FIELDS["cutoff"])}
    values = {name: values_of(field) for name, field in fields.items()}
    return st.builds(Parameters, **values | {"potential": st.just(potential)})


valid_parameters = st.one_of(*map(parameters_for, FIELDS["potential"].choices))

json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=5,
)
