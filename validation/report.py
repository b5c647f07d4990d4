"""Measured sections of the docs, rewritten in place between their markers."""

import argparse
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

DOCS = Path(__file__).parent.parent / "docs"


class Section(NamedTuple):
    markdown: str
    passed: bool


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def verdict(passed: bool) -> str:
    return "met" if passed else "**missed**"


def checklist(checks: Sequence[tuple[str, str, str, bool]]) -> Section:
    """Each check is a name, what was measured, the target, and whether that was met."""
    rows = [[name, measured, f"{target}: {verdict(met)}"] for name, measured, target, met in checks]
    return Section(table(["", "Measured", "Target"], rows), all(check[3] for check in checks))


def rewrite(page: str, name: str, markdown: str) -> None:
    path = DOCS / page
    block = re.compile(f"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    text, found = block.subn(lambda m: f"{m[1]}{markdown}\n{m[2]}", path.read_text("utf-8"))
    if not found:
        raise ValueError(f"{path} has no <!-- {name} --> section")
    path.write_text(text, "utf-8")


def main(page: str, sections: Mapping[str, Callable[[], Section]]) -> int:
    """Run the sections named on the command line, or all. Exit status 1 means a missed target."""
    parser = argparse.ArgumentParser(description=f"Measure, and rewrite docs/{page}.")
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(sections)}")
    names = parser.parse_args().names or list(sections)
    if unknown := [name for name in names if name not in sections]:
        parser.error(f"no section {unknown[0]!r}; choose from {', '.join(sections)}")
    missed = []
    for name in names:
        section = sections[name]()
        print(f"\n{section.markdown}\n", flush=True)
        rewrite(page, name, section.markdown)
        if not section.passed:
            missed.append(name)
    print(f"Missed: {', '.join(missed)}" if missed else "Every target was met.")
    return 1 if missed else 0
