"""The grammar of one expression. Lark's LALR parser takes linear time and never recurses."""

import functools
import re
import unicodedata
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
from lark import Lark, ParseTree, Token, UnexpectedInput, UnexpectedToken, v_args
from lark.exceptions import VisitError
from lark.visitors import Transformer_NonRecursive

from mlmc_engine.potentials.formula.greek import LETTERS
from mlmc_engine.potentials.formula.operations import FUNCTIONS, OTHER_NAMES, Program, evaluate
from mlmc_engine.potentials.formula.text import Mistake, Text

MAX_POWER = 1000  # r^-1000 is a hard core already
LONGEST_MIDDLE = 12  # operations, of the b in a < b < c
MAX_OPERATIONS = 2000  # with its definitions written out; no formula without them can have more

_TWO_WAYS = "this can be read in two ways, so add brackets or a *"
_CALLED = "|".join(sorted({*FUNCTIONS, *OTHER_NAMES}, key=len, reverse=True))
_GRAMMAR = rf"""
?start: either | either "?" start ":" start -> choice | either IF either ELSE start -> postponed
?either: both | either OR both -> logic
?both: comparison | both AND comparison -> logic
?comparison: sum | sum (RELATION sum)+ -> chain
?sum: product | sum SIGN product -> binary
?product: signed | product (TIMES | OVER) signed -> binary | product factor -> beside
?signed: factor | literal | SIGN signed -> sign
?factor: atom | atom POWER signed -> power | atom RAISED -> raised | ROOT signed -> root
?literal: number | number POWER signed -> power | number RAISED -> raised
number: NUMBER
?atom: NAME -> name | OPEN start ")" -> bracket | FUNCTION OPEN arguments ")" -> call
arguments: start ("," start)*

IF.3: /if(?![a-z])(?=.*[^a-z]else)/i
ELSE.3: /else(?![a-z])/i
AND.3: /and(?![a-z])|&&?/i
OR.3: /or(?![a-z])|\|\|/i
FUNCTION.2: /({_CALLED})(?=\s*\()/i
NAME: /[A-Za-z_{LETTERS}][A-Za-z0-9_{LETTERS}]*|∞/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]+)?/
POWER.2: "^" | "**"
RAISED: /[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+/
RELATION: /[<>]=?|[≤≥]/
SIGN: "+" | "-"
TIMES: "*"
OVER: "/"
ROOT: "√"
OPEN: "("
%ignore /\s+/
"""


class _Part(NamedTuple):
    program: Program
    place: int  # of its first character
    ends: str = ""  # "/" or "^", if its last operand could be read as going on
    bare: bool = False  # whether it starts with a name, outside any bracket
    closed: bool = False  # whether it is one bracket


class Expression:
    """Parsed, but with its names not yet looked up."""

    def __init__(self, text: Text) -> None:
        self._text = text
        try:
            self._tree: ParseTree = _parser().parse(text.string)
        except UnexpectedInput as error:
            raise text.mistake(*_unexpected(error)) from None
        tokens = (each for tree in self._tree.iter_subtrees() for each in tree.children)
        self.names = {str(each) for each in tokens if getattr(each, "type", "") == "NAME"}

    def program(self, meaning: Callable[[str, int], Program], defined: Collection[str]) -> Program:
        """`meaning` gives the program of a name, which stands at a place, or raises a `Mistake`."""
        try:
            return _Builder(self._text.string, meaning, defined).transform(self._tree).program
        except VisitError as error:
            if isinstance(mistake := error.orig_exc, Mistake):
                raise self._text.mistake(mistake.place, mistake.problem) from None
            raise


@v_args(inline=True)
class _Builder(Transformer_NonRecursive[Token, _Part]):
    def __init__(
        self, string: str, meaning: Callable[[str, int], Program], defined: Collection[str]
    ) -> None:
        super().__init__(visit_tokens=False)
        self._string, self._meaning, self._defined = string, meaning, defined

    def number(self, token: Token) -> _Part:
        """2D0 and 2d-1 are Fortran's numbers, or products with a constant."""
        tail = re.search(r"[eEdD][0-9]+|[dD](?=[+-])", token)
        if tail and tail[0] in self._defined:
            raise Mistake(_place(token), _TWO_WAYS)
        return _Part((float(token.lower().replace("d", "e")),), _place(token))

    def name(self, token: Token) -> _Part:
        program = self._meaning(str(token), _place(token))
        # A definition that depends on r takes no argument, so f(r) would be a product.
        called = re.match(r"\s*\(\s*[rR]\s*\)", self._string[token.end_pos :])
        if called and token in self._defined and "r" in program:
            raise Mistake(_place(token), f"write {token} without (r), or add a *")
        return _Part(program, _place(token), bare=True)

    def bracket(self, opening: Token, inner: _Part) -> _Part:
        return _Part(inner.program, _place(opening), closed=True)

    def arguments(self, *parts: _Part) -> tuple[_Part, ...]:
        return parts

    def call(self, token: Token, _: Token, parts: tuple[_Part, ...]) -> _Part:
        if token in self._defined:
            raise Mistake(_place(token), f"{token} is a function too, so add a * or rename it")
        name = OTHER_NAMES.get(token.lower(), token.lower())
        if (wanted := FUNCTIONS[name][0]) != len(parts):
            problem = f"{token} takes {wanted} value{'s' * (wanted > 1)}, and has {len(parts)}"
            raise Mistake(_place(token), problem)
        if name == "pow":
            _check_power(parts[1])
        return _apply(name, *parts)._replace(place=_place(token))

    def sign(self, token: Token, part: _Part) -> _Part:
        program = (*part.program, "negative") if token == "-" else part.program
        return _Part(program, _place(token), part.ends)

    def root(self, token: Token, part: _Part) -> _Part:
        return _Part((*part.program, "sqrt"), _place(token), "^")

    def power(self, base: _Part, _: Token, exponent: _Part) -> _Part:
        _check_power(exponent)
        ends = "" if exponent.closed else "^"
        return _apply("pow", base, exponent)._replace(ends=ends, bare=base.bare)

    def raised(self, base: _Part, token: Token) -> _Part:
        digits = unicodedata.normalize("NFKC", token.lstrip("⁺⁻"))
        program = (float(digits), "negative") if token[0] == "⁻" else (float(digits),)
        return self.power(base, token, _Part(program, _place(token)))._replace(ends="")

    def binary(self, left: _Part, token: Token, right: _Part) -> _Part:
        return _apply(str(token), left, right)._replace(ends="/" if token == "/" else right.ends)

    def beside(self, left: _Part, right: _Part) -> _Part:
        """People read 1/2r and e^-2r in two ways."""
        if left.ends == "/" or (left.ends == "^" and right.bare):
            raise Mistake(right.place, _TWO_WAYS)
        return _apply("*", left, right)._replace(ends=right.ends)

    def chain(self, *items: _Part | Token) -> _Part:
        sides = [item for item in items if isinstance(item, _Part)]
        relations = [{"≤": "<=", "≥": ">="}.get(str(each), str(each)) for each in items[1::2]]
        # A middle part is worked out twice, so nested ones would double the work each time.
        if any(len(side.program) > LONGEST_MIDDLE for side in sides[1:-1]):
            raise Mistake(sides[1].place, "join these conditions with “and”")
        tests = map(_apply, relations, sides, sides[1:])
        return functools.reduce(lambda a, b: _apply("and", a, b), tests)

    def logic(self, left: _Part, token: Token, right: _Part) -> _Part:
        return _apply(token.type.lower(), left, right)

    def choice(self, condition: _Part, then: _Part, otherwise: _Part) -> _Part:
        return _apply("if", condition, then, otherwise)

    def postponed(self, then: _Part, _: Token, condition: _Part, __: Token, other: _Part) -> _Part:
        return _apply("if", condition, then, other)._replace(place=then.place)


@functools.cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic")


def _apply(operation: str, *parts: _Part) -> _Part:
    if sum(len(part.program) for part in parts) >= MAX_OPERATIONS:
        problem = f"with its definitions written out, it has over {MAX_OPERATIONS} operations"
        raise Mistake(parts[0].place, problem)
    return _Part((*(item for part in parts for item in part.program), operation), parts[0].place)


def _place(token: Token) -> int:
    return token.start_pos or 0


def _check_power(exponent: _Part) -> None:
    if "r" not in exponent.program and abs(evaluate(exponent.program, np.ones(()))) > MAX_POWER:
        raise Mistake(exponent.place, f"a power must lie between −{MAX_POWER} and {MAX_POWER}")


def _unexpected(error: UnexpectedInput) -> tuple[int, str]:
    place = error.pos_in_stream or 0
    if not isinstance(error, UnexpectedToken):
        return place, "this character has no meaning in a formula"
    if error.token.type == "$END":
        return -1, "something is missing"
    if error.token.type == "NUMBER":
        return place, "an operator is missing. In a link, write + as %2B"
    return place, "this does not belong here, or something is missing before it"
