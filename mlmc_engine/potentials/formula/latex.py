"""A formula without the wrapping that it was pasted in: quotes, and LaTeX's commands."""

import re

from mlmc_engine.inputs.parsing import quote
from mlmc_engine.potentials.formula.greek import BY_NAME
from mlmc_engine.potentials.formula.operations import FUNCTIONS, OTHER_NAMES
from mlmc_engine.potentials.formula.text import Text

_OPENING = re.compile(r"""\s*(["'“”„‘’«`$]+|\\[(\[])""")
_CLOSING = re.compile(r"""(["'“”‘’»`$]++|\\[)\]])[\s;,.]*+$""")
_COMMANDS = {
    **BY_NAME,
    **{f"var{name}": BY_NAME[name] for name in ("epsilon", "phi", "sigma", "rho", "theta")},
    **{name: f" {name}" for name in (*FUNCTIONS, *OTHER_NAMES) if name not in BY_NAME},
    **dict.fromkeys(["cdot", "times", "ast"], "*"),
    **dict.fromkeys(["le", "leq"], "<="),
    **dict.fromkeys(["ge", "geq"], ">="),
    **dict.fromkeys(["quad", "qquad", "displaystyle", ",", ";", ":", "!", " "], " "),
    **{"div": "/", "lt": "<", "gt": ">", "infty": "∞", "{": "(", "}": ")"},
    **{"lbrack": "(", "rbrack": ")", "lbrace": "(", "rbrace": ")"},
}
_FONT = re.compile(r"\\(?:math(?:rm|it|sf|bf)|text(?:rm|it)?|operatorname)\s*\{\s*([^{}]*?)\s*\}")
_SUBSCRIPT = re.compile(r"_\{\s*(?:\\rm\s+)?([\w ,]+)\}")
_SIZE = re.compile(r"\\(left|right|[bB]igg?[lr]?)(?![a-zA-Z])\s*")
_FRACTION = re.compile(r"\\[dtc]?frac(?![a-zA-Z])")
_ONE_SYMBOL = re.compile(r"\s*(\\[a-zA-Z]+|[^\s\\{}])")


def unwrapped(text: Text) -> Text:
    """What is left holds nothing that a shell would act on between double quotes."""
    opening = _OPENING.match(text.string)
    if opening and (closing := _CLOSING.search(text.string, opening.end())):
        text = text.part(opening.end(), closing.start())
    if "\\" not in text.string and "_{" not in text.string:
        return text
    text = text.sub(r"\\\\(?=[a-zA-Z])", "\\")  # as a program's string holds them
    text = text.sub(_FONT, lambda found: f" {found[1]}")
    text = text.sub(r"_\s+", "_").sub(_SUBSCRIPT, lambda found: "_" + re.sub("[ ,]", "", found[1]))
    text = text.sub(r"\\left\s*\||\\lvert", " abs(").sub(r"\\right\s*\||\\rvert", ")")
    text = text.sub(_SIZE, "").sub(r"(?<!\\)[.,]\s*$", "")  # an equation may end a sentence
    for fraction in reversed(list(_FRACTION.finditer(text.string))):
        text = _divided(text, *fraction.span())
    if root := re.search(r"\\sqrt\s*\[", text.string):
        raise text.mistake(root.start(), "write this root as a power, as in r^(1/3)")

    def command(found: re.Match[str]) -> str:
        if found[1] not in _COMMANDS:
            advice = ". Write cases as if(r < 1, a, b)" if found[1] == "end" else ""
            raise text.mistake(found.start(), f"LaTeX's {quote(found[1])} is not known{advice}")
        return _COMMANDS[found[1]]

    return text.sub(r"\\([a-zA-Z]+|.?)", command).sub("[{]", "(").sub("[}]", ")")


def _divided(text: Text, start: int, end: int) -> Text:
    """With the fraction whose command lies between `start` and `end` as a division."""
    middle = _argument_end(text, end)
    last = _argument_end(text, middle)
    for low, high, before, after in ((middle, last, "/", ")"), (end, middle, "", "")):
        braced = text.string[low:high].lstrip().startswith("{")
        text = text.spliced(high, high, ")" * (not braced) + after)
        text = text.spliced(low, low, before + "(" * (not braced))
    return text.spliced(start, end, "(")


def _argument_end(text: Text, start: int) -> int:
    """An argument is a group in braces, or else one symbol."""
    if symbol := _ONE_SYMBOL.match(text.string, start):
        return symbol.end()
    depth = 0
    for brace in re.finditer(r"[{}]", text.string[start:]):
        depth += 1 if brace[0] == "{" else -1
        if depth == 0 and text.string[start:].lstrip().startswith("{"):
            return start + brace.end()
    raise text.mistake(start, "a fraction needs two parts, each in braces")
