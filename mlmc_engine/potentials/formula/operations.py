"""All that a formula can do. A condition is 1 where it holds, and 0 elsewhere."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import scipy  # loads scipy.special on first use

from mlmc_engine.kernels.arrays import Doubles

Program = tuple[float | str, ...]  # in postfix order: numbers, "r", and names of operations


def _condition(test: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """A comparison with something that is not a number is not one either."""
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, test(a, b))


def _choose(condition: Any, then: Any, otherwise: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, then, otherwise))


def _multiply(a: Any, b: Any) -> Any:
    """A false condition switches off a term even where that is undefined: (r<1)*sqrt(1-r)."""
    return np.where((a == 0) | (b == 0), 0.0, a * b)


# name -> (number of arguments, what it does)
FUNCTIONS: Mapping[str, tuple[int, Callable[..., Any]]] = {
    **{
        name: (1, getattr(np, name))
        for name in "exp log log10 log2 sqrt abs sign floor ceil sin cos tan sinh cosh tanh".split()  # noqa: SIM905
    },
    "asin": (1, np.arcsin),
    "acos": (1, np.arccos),
    "atan": (1, np.arctan),
    "erf": (1, lambda x: scipy.special.erf(x)),
    "erfc": (1, lambda x: scipy.special.erfc(x)),
    "step": (1, lambda x: np.heaviside(x, 1.0)),
    # Lepton's, which OpenMM and LAMMPS use.
    "sec": (1, lambda x: 1 / np.cos(x)),
    "csc": (1, lambda x: 1 / np.sin(x)),
    "cot": (1, lambda x: 1 / np.tan(x)),
    "square": (1, np.square),
    "cube": (1, lambda x: x * x * x),
    "recip": (1, np.reciprocal),
    "delta": (1, lambda x: _condition(np.equal)(x, 0.0)),
    "atan2": (2, np.arctan2),
    "min": (2, np.minimum),
    "max": (2, np.maximum),
    "pow": (2, np.power),
    "if": (3, _choose),
}
OTHER_NAMES = {
    "ln": "log",
    "fabs": "abs",
    **{f"d{name}": name for name in ("exp", "log", "sqrt", "abs", "sin", "cos")},  # Fortran's
    "power": "pow",
    "minimum": "min",
    "maximum": "max",
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan")},
    **dict.fromkeys(["heaviside", "theta", "θ", "h", "unitstep"], "step"),
    **dict.fromkeys(["where", "ifelse", "select"], "if"),
}
CONSTANTS = {"pi": np.pi, "π": np.pi, "e": np.e, "inf": np.inf, "infinity": np.inf, "∞": np.inf}

_OPERATIONS: Mapping[str, tuple[int, Callable[..., Any]]] = {
    **FUNCTIONS,
    "+": (2, np.add),
    "-": (2, np.subtract),
    "*": (2, _multiply),
    "/": (2, np.divide),
    "negative": (1, np.negative),
    "<": (2, _condition(np.less)),
    "<=": (2, _condition(np.less_equal)),
    ">": (2, _condition(np.greater)),
    ">=": (2, _condition(np.greater_equal)),
    "and": (2, _condition(np.logical_and)),
    "or": (2, _condition(np.logical_or)),
}
# Those whose values are whole numbers, and so change only by jumps.
JUMPING = frozenset({"<", "<=", ">", ">=", "and", "or", "step", "delta", "sign", "floor", "ceil"})


def evaluate(program: Sequence[float | str], r: Doubles) -> Doubles:
    """In doubles throughout, so the time taken does not depend on any value."""
    with np.errstate(all="ignore"):
        ((_, whole),) = deque(parts(program, r), maxlen=1)
    return np.array(np.broadcast_to(whole, np.shape(r)), float)


def parts(program: Sequence[float | str], r: Doubles) -> Iterator[tuple[float | str, Any]]:
    """Each item of the program, with the value of the part that ends there. The last is φ."""
    stack: list[Any] = []
    for item in program:
        if not isinstance(item, str):
            stack.append(np.float64(item))
        elif item == "r":
            stack.append(r)
        else:
            count, operation = _OPERATIONS[item]
            stack[-count:] = [operation(*stack[-count:])]
        yield item, stack[-1]
