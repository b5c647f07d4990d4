"""Measured sections of the docs, rewritten in place between their markers."""

import argparse
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

DOCS = Path(__file__).parent.parent / "docs"


class Section(NamedTuple):
    markdown: str  # empty if it could not be measured, which leaves the page as it is
    passed: bool


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def shown(*row: object) -> Sequence[object]:
    """A table's row, printed at once: a long section should not be silent."""
    print(*row, sep=" | ", flush=True)
    return row


def verdict(passed: bool) -> str:
    return "met" if passed else "**missed**"


def checklist(checks: Sequence[tuple[str, str, str, bool]]) -> Section:
    """Each check is a name, what was measured, the target, and whether that was met."""
    rows = [[name, measured, f"{target}: {verdict(met)}"] for name, measured, target, met in checks]
    return Section(table(["", "Measured", "Target"], rows), all(check[3] for check in checks))


def page_with(name: str, pages: Sequence[str]) -> Path:
    for page in pages:
        if f"<!-- {name} -->\n" in (DOCS / page).read_text("utf-8"):
            return DOCS / page
    raise ValueError(f"There is no <!-- {name} --> section in {' or '.join(pages)}")


def rewrite(path: Path, name: str, markdown: str) -> None:
    block = re.compile(f"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    text, found = block.subn(lambda m: f"{m[1]}{markdown}\n{m[2]}", path.read_text("utf-8"))
    if not found:
        raise ValueError(f"The {name} section of {path} has no <!-- end -->")
    path.write_text(text, "utf-8")


def main(pages: Sequence[str], sections: Mapping[str, Callable[[], Section]]) -> int:
    """Run the sections named on the command line, or all. Exit status 1 means a missed target."""
    parser = argparse.ArgumentParser(description=f"Measure, and rewrite {' and '.join(pages)}.")
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(sections)}")
    names = parser.parse_args().names or list(sections)
    if unknown := [name for name in names if name not in sections]:
        parser.error(f"no section {unknown[0]!r}; choose from {', '.join(sections)}")
    missed = []
    for name in names:
        path = page_with(name, pages)
        section = sections[name]()
        print(f"\n{section.markdown}\n", flush=True)
        if section.markdown:
            rewrite(path, name, section.markdown)
        if not section.passed:
            missed.append(name)
    print(f"Missed: {', '.join(missed)}" if missed else "Every target was met.")
    return 1 if missed else 0
