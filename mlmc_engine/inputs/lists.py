"""Lists of numbers, as people type them."""

import re

from mlmc_engine.inputs.parsing import quote


def split_list(text: str, several: bool = False) -> list[str]:
    """The words of "0.1, 0.2", "0.1,0.2", "0,1 0,2" or "0,1; 0,2". A ValueError if unclear.

    If there must be `several`, a lone "1,5" is two.
    """
    words: list[str] = []
    pieces = re.split(r",?\s+|;", text.strip().strip(","))
    for word in pieces:
        could_be_two = re.fullmatch(r"[1-9]\d*,[1-9]\d*", word)
        if could_be_two and (re.search(r",\s", text.strip()) or (len(pieces) == 1 and not several)):
            raise ValueError(
                f"{quote(word)} could be one value or two: "
                f"write {word.replace(',', '.')} or {word.replace(',', ', ')}."
            )
        is_list = "." in word or word.count(",") > 1 or (could_be_two and len(pieces) == 1)
        words += word.split(",") if is_list else [word]
    return [word for word in words if word]
