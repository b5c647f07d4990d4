"""One module for each panel, each a function from a scene to a panel."""

from collections.abc import Callable

from layouts.panels.compare import compare_panel
from layouts.panels.distributions import distributions_panel
from layouts.panels.lessons import lessons_panel
from layouts.panels.panel import Panel
from layouts.panels.phases import phases_panel
from layouts.panels.race import race_panel
from layouts.panels.results import results_panel
from layouts.panels.share import share_panel
from layouts.panels.structure import structure_panel
from layouts.panels.sweep import sweep_panel
from layouts.panels.tables import tables_panel
from layouts.panels.zoom import zoom_panel
from layouts.state.scene import Scene

BUILDERS: dict[str, Callable[[Scene], Panel]] = {
    "results": results_panel,
    "compare": compare_panel,
    "structure": structure_panel,
    "sweep": sweep_panel,
    "phases": phases_panel,
    "zoom": zoom_panel,
    "tables": tables_panel,
    "distributions": distributions_panel,
    "race": race_panel,
    "lessons": lessons_panel,
    "share": share_panel,
    "export": share_panel,
}
