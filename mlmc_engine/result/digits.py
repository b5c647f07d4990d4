"""Numbers with only the digits that their errors support."""

import math

UNKNOWN = "–"
# With no error to go by, as many digits as a single replica usually earns.
PLAIN_DIGITS = 3
# A double holds no more, so a smaller error says nothing.
MAX_DIGITS = 15
# Between two phases, ν can have thirty digits.
POWERS_FROM = 1e7


def with_error(value: float | None, error: float | None) -> str:
    """For example "0.251 ± 0.002". The error keeps one digit, or two if the first is a 1."""
    if value is not None and abs(value) >= POWERS_FROM:
        exponent = _scientific(value, PLAIN_DIGITS)[1]
        return f"({with_error(value / 10**exponent, error and error / 10**exponent)})e{exponent}"
    text = rounded(value, error)
    if value is None or not _is_informative(value, error):
        return text
    return f"{text} ± {rounded(error, error)}"


def rounded(value: float | None, error: float | None) -> str:
    """The value to the last digit that `error` shows: an exact value beside an estimate, say."""
    if value is None:
        return UNKNOWN
    if error is None or not _is_informative(value, error):
        decimals = PLAIN_DIGITS - 1 - _scientific(value, PLAIN_DIGITS)[1]
    else:
        mantissa, exponent = _scientific(error, 2)
        decimals = -exponent + (mantissa < 2)
    return f"{round(value, decimals):z.{max(decimals, 0)}f}"


def _is_informative(value: float, error: float | None) -> bool:
    return error is not None and abs(value) * 10.0**-MAX_DIGITS < error < math.inf


def _scientific(number: float, digits: int) -> tuple[float, int]:
    """Mantissa and exponent after rounding, so that 0.0999 counts as 1.0e-1."""
    mantissa, _, exponent = f"{number:.{digits - 1}e}".partition("e")
    return float(mantissa), int(exponent or 0)
