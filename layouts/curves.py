"""The results that a view overlays, each with its name and colour."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from layouts.state.look import SYMBOLS
from layouts.state.scene import Run, Scene
from layouts.words.labels import describe, dimension_of, distinguish
from mlmc_engine.result.schema import ResultJson


@dataclass(frozen=True)
class Curve:
    result: ResultJson
    name: str
    colour: str
    symbol: str
    run: Run | None = None  # None for an imported file

    @property
    def key(self) -> str:
        """Plotly ties legend choices to this, and uses it in CSS selectors."""
        return f"run{self.run.ref.run_id}" if self.run else "imported"

    @property
    def legend(self) -> str:
        """Plotly reads markup in names, and a formula or a section's name is anybody's text."""
        return escape(self.name, quote=False)

    def symbols(self) -> list[str]:
        """For each level, by where its numbers come from."""
        marks = {"particles": f"{self.symbol}-open", "two-phase-formula": "asterisk-open"}
        return [marks.get(row["source"] or "", self.symbol) for row in self.result["levels"]]


def curves_of(scene: Scene) -> list[Curve]:
    palette = scene.look.palette
    found = [(index, run, run.result) for index, run in enumerate(scene.overlay) if run.result]
    names = distinguish([result["parameters"] for _, _, result in found])
    curves = [
        Curve(result, name, palette.series[index], SYMBOLS[index], run)
        for (index, run, result), name in zip(found, names, strict=True)
    ]
    if scene.imported:
        # Plotly reads markup in names, so the file's own name stays out of the figures.
        result = scene.imported.result
        curves.append(
            Curve(result, f"Imported: {describe(result['parameters'])}", palette.ink, "x")
        )
    return curves


def is_alone(curves: Sequence[Curve]) -> bool:
    """A single computed run gets more detail than an overlay has room for."""
    return len(curves) == 1 and curves[0].run is not None


def shared_dimension(curves: Sequence[Curve]) -> int | None:
    dimensions = {dimension_of(curve.result) for curve in curves}
    return dimensions.pop() if len(dimensions) == 1 else None


def subject(name: str, curves: Sequence[Curve]) -> str:
    return " ".join([name, *(curve.key for curve in curves)])
