"""What is done to a formula before it is parsed: it is cut into statements, in one spelling."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from typing import NamedTuple

from mlmc_engine.inputs.parsing import LOOKALIKES
from mlmc_engine.potentials.formula.greek import LETTERS
from mlmc_engine.potentials.formula.latex import unwrapped
from mlmc_engine.potentials.formula.text import Text

MAX_LENGTH = 500  # characters; a link must hold it
MAX_DEPTH = 20  # of brackets

_MATHEMATICAL = [*range(0x1D400, 0x1D7CC), *map(ord, "ℎϵϕϑϱµ₀₁₂₃₄₅₆₇₈₉ₑₘ")]  # as PDFs have them
_PLAIN = {
    **{code: plain or " " for code, plain in LOOKALIKES.items()},
    **{code: unicodedata.normalize("NFKC", chr(code))[0] for code in _MATHEMATICAL},
    **dict.fromkeys(map(ord, "×·⋅∗"), "*"),
    **dict.fromkeys(map(ord, "÷∕⁄"), "/"),
    **dict.fromkeys(map(ord, "[{"), "("),
    **dict.fromkeys(map(ord, "]}"), ")"),
    ord("ˆ"): "^",
    ord("ɛ"): "ε",
}
_NAME = r"[^\W\d]\w*"
# As in "U(r) =", and in MATLAB's and Python's functions.
_LEFT_SIDE = re.compile(
    rf"\s*(?:(?P<name>{_NAME})\s*(?P<of_r>\(\s*r_?\s*\)\s*)?)?:?=(?!=)", re.IGNORECASE
)
_LAMBDA = re.compile(r"\s*(@\(\s*r\s*\)|lambda\s+r\s*:)", re.IGNORECASE)
_BEFORE_DEFINITION = rf"(?=\s*{_NAME}\s*=(?!=))"
_SEPARATOR = re.compile(rf"[();]|(,|\b(where|with|and)\s){_BEFORE_DEFINITION}")
NEW_LINE = re.compile(rf"(?<=[^;,\s])[^\S\n]*\n{_BEFORE_DEFINITION}")
_LIBRARY = re.compile(r"\b(np|numpy|math)\.(?=[a-z])", re.IGNORECASE)
_TAKES_SEVERAL = re.compile(
    r"(min|max|minimum|maximum|pow|power|if|where|ifelse|select|atan2)\s*\(", re.IGNORECASE
)
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_COMMA_OR_THOUSAND = re.compile(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?!\d)")
_WORD = re.compile(rf"[A-Za-z_{LETTERS}][A-Za-z0-9_{LETTERS}]*")
_GREEK = re.compile(rf"[{LETTERS}](_[A-Za-z0-9]+|[0-9]+(?![.0-9]))?")


class Statement(NamedTuple):
    name: str | None  # on its left side
    of_r: bool  # whether that side is written as a function of r
    place: int
    text: Text  # of its right side


def statements(typed: str) -> list[Statement]:
    """The potential and its definitions, in the order in which they were typed."""
    text = unwrapped(Text.typed(typed))
    text = Text(text.string.translate(_PLAIN).translate(_PLAIN), text.places)  # ［ takes two steps
    text = text.sub(_LIBRARY, " ").sub(r"\.(?=[*/^])", " ")  # MATLAB's .* and .^
    text = text.sub(r"(?<=[\d.])_(dp|wp|8)\b", "")  # Fortran's kinds
    _check_brackets(text)
    found = [_statement(part) for part in _parts(text) if part.string.strip()]
    if not found:
        raise text.mistake(-1, "something is missing")
    return found


def with_letters_apart(text: Text, defined: Collection[str]) -> Text:
    """A Greek letter is a whole name, so 4εσ^6 is a product, unless εσ is defined."""
    return text.sub(_WORD, lambda word: word[0] if word[0] in defined else _apart(word[0]))


def _apart(word: str) -> str:
    return _GREEK.sub(lambda letter: f" {letter[0]} ", word).strip()


def _parts(text: Text) -> Iterator[Text]:
    """A semicolon within brackets stands between a function's values."""
    start = depth = 0
    for mark in _SEPARATOR.finditer(text.string):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if not depth and mark[0] != ")":
            yield text.part(start, mark.start())
            start = mark.end()
    yield text.part(start)


def _statement(text: Text) -> Statement:
    place, name, of_r = text.places[len(text.string) - len(text.string.lstrip())], None, False
    if left := _LEFT_SIDE.match(text.string):
        text, name, of_r = text.part(left.end()), left["name"], bool(left["of_r"])
    if function := _LAMBDA.match(text.string):
        text, of_r = text.part(function.end()), True
    # As in a spreadsheet, decimal commas need semicolons between a function's arguments.
    if ";" in text.string or not _TAKES_SEVERAL.search(text.string):
        if unclear := _COMMA_OR_THOUSAND.search(text.string):
            readings = f"{unclear[0].replace(',', '.')} or {unclear[0].replace(',', '')}"
            raise text.mistake(unclear.start(), f"write {readings}, whichever you mean")
        text = text.sub(_DECIMAL_COMMA, ".")
    return Statement(name, of_r, place, text.sub(";", ","))


def _check_brackets(text: Text) -> None:
    opened: list[int] = []
    for bracket in re.finditer(r"[()]", text.string):
        if bracket[0] == "(":
            opened.append(bracket.start())
        elif opened:
            opened.pop()
        else:
            raise text.mistake(bracket.start(), "this bracket was never opened")
        if len(opened) > MAX_DEPTH:
            raise text.mistake(bracket.start(), f"brackets may be nested only {MAX_DEPTH} deep")
    if opened:
        raise text.mistake(opened[-1], "this bracket is never closed")
