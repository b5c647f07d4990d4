"""Our symbols in ASCII, for consoles and files that may not show them."""

import unicodedata

_ASCII = {"±": "+/-", "∞": "_inf", "−": "-", "–": "-", "—": "-", "·": "*", "×": "x", "Å": "A"}
_ASCII |= {"²": "^2", "³": "^3", "⁻": "^-", "¹": "1", "“": '"', "”": '"', "…": "..."}


def spelled_out(text: str) -> str:
    return "".join(map(_spelling, text)).replace("^-^", "^-")


def _spelling(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    return _ASCII.get(character) or character.encode("ascii", "backslashreplace").decode()
