"""Sizes and counts as one would say them, from one particle to many moles."""

MOLE = 6.02214076e23
MEASURES = {1: "length", 2: "area", 3: "volume"}  # what V is, by dimension
# From here on a count is plotted as a difference from its mean, since its first digits never vary.
LONG_COUNT = 1e6

_WORDS = ((1e9, "billion"), (1e6, "million"))
_POWERS_FROM = 1e12  # larger numbers have names that few people know
_FEWEST_MOLES = 0.1  # less than this is no easier to picture in moles
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def amount(number: float) -> str:
    """A count or size: 0.5, 64, 20,480, 1.07 billion, 2.27·10²⁵."""
    short = float(f"{number:.3g}")
    if short >= _POWERS_FROM:
        mantissa, _, exponent = f"{short:.3g}".partition("e+")
        return f"{mantissa}·10{exponent.translate(_RAISED)}"
    for size, word in _WORDS:
        if short >= size:
            return f"{short / size:.3g} {word}"
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def particles(count: float) -> str:
    """For example "64 particles", or "2.27·10²⁵ particles, or 38 moles"."""
    words = "1 particle" if amount(count) == "1" else f"{amount(count)} particles"
    moles = float(f"{count / MOLE:.2g}")
    if moles < _FEWEST_MOLES:
        return words
    if moles == 1:
        return f"{words}, or a mole"
    return f"{words}, or {amount(moles)} {'of a mole' if moles < 1 else 'moles'}"
