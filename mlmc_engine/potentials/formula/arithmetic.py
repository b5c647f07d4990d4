"""A number that is typed as arithmetic, such as 2^(1/6)."""

import re

import numpy as np

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.inputs.parsing import LOOKALIKES, MAX_NUMBER_LENGTH, Unreadable, read_number
from mlmc_engine.potentials.formula.operations import evaluate
from mlmc_engine.potentials.formula.parser import parse

# No other name passes, or "2e", "2.5σ" and the uncertainty in "0.85(2)" would all be products.
_PIECE = r"\d(\.?[ed][-+]?\d)?(?!\s*\()|[-+*/^(){}.,\s×·÷√π]|pi|(sqrt|exp|ln|log)\("
_ARITHMETIC = re.compile(f"(?:{_PIECE})++")
_DATE = re.compile(r"\d+([-/])\d+\1\d+")


def read_arithmetic(value: object) -> float:
    """As `read_number`, whose refusal stands unless the text is arithmetic."""
    try:
        return read_number(value)
    except Unreadable as refusal:
        if not isinstance(value, str) or len(value) > MAX_NUMBER_LENGTH:
            raise
        text = value.translate(LOOKALIKES).strip().lower()
        if not _ARITHMETIC.fullmatch(text) or _DATE.fullmatch(text):
            raise
        try:
            return read_number(float(evaluate(parse(text), np.ones(()))))
        except (ParameterError, Unreadable):
            raise refusal from None
