"""Colours and sizes of the figures. The surface colours match assets/styles/theme.css."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Palette:
    paper: str
    ink: str
    muted: str
    grid: str
    series: tuple[str, ...]


# The hues of Okabe and Ito, then of Tol, which stay distinct under the common colour
# blindnesses. Each series has a marker shape of its own as well.
LIGHT = Palette(
    paper="#ffffff",
    ink="#1b2430",
    muted="#566273",
    grid="#e8ecf1",
    series=(
        *("#0072b2", "#d55e00", "#009e73", "#b8608f", "#b87e00"),
        *("#332288", "#3d9bd1", "#882255", "#7a7a1e"),
    ),
)
DARK = Palette(
    paper="#19202b",
    ink="#e8edf4",
    muted="#a3b0c2",
    grid="#2a3442",
    series=(
        *("#56b4e9", "#f5873b", "#2fc79b", "#e39bc4", "#f0e442"),
        *("#a99cf5", "#b5e3f7", "#ee6677", "#bbcc33"),
    ),
)
SYMBOLS = (
    "circle",
    "square",
    "diamond",
    "triangle-up",
    "triangle-down",
    "pentagon",
    "star",
    "hexagram",
    "bowtie",
)


@dataclass(frozen=True)
class Look:
    dark: bool = False
    projector: bool = False
    wide: bool = False  # the window, in which the page's own type is larger too

    @property
    def palette(self) -> Palette:
        return DARK if self.dark else LIGHT

    @property
    def font(self) -> int:
        return self._scaled(17 if self.projector else 13)

    @property
    def line(self) -> float:
        return self._scaled(14 if self.projector else 7) / 4

    @property
    def marker(self) -> int:
        return self._scaled(14 if self.projector else 9)

    def _scaled(self, size: int) -> int:
        return round(1.25 * size) if self.wide else size
