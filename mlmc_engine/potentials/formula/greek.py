"""Greek letters, which are the same names whether they are typed, spelled out or in LaTeX."""

import unicodedata

LETTERS = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


def _spelled(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return name.lower() if letter.islower() else name.capitalize()


BY_NAME = {_spelled(letter): letter for letter in LETTERS}
