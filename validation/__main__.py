import sys
from collections.abc import Callable
from functools import partial

from validation import accuracy, corners, figures, report, slowing

SECTIONS: dict[str, Callable[[], report.Section]] = {
    "figure-1": figures.figure_1,
    "figure-2": figures.figure_2,
    "figure-3": figures.figure_3,
    "slowing": slowing.slowing,
    "short": accuracy.short_runs,
    "standard": partial(accuracy.accuracy, "standard"),
    "error-bars": accuracy.error_bars,
    "corners": corners.corners,
    "precise": partial(accuracy.accuracy, "precise"),
}

sys.exit(report.main("validation.md", SECTIONS))
