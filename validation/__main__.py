import sys
from collections.abc import Callable
from functools import partial

from validation import accuracy, corners, custom, dilute, figures, lammps_tables, report, slowing
from validation.eos import published
from validation.eos.scattered import against_runs, critical_region
from validation.phases import diagrams, doubling, near_critical, transition, vapour_pressure
from validation.space import agreement, rough, scattered, seeds, shapes

SECTIONS: dict[str, Callable[[], report.Section]] = {
    "figure-1": figures.figure_1,
    "figure-2": figures.figure_2,
    "figure-3": figures.figure_3,
    "slowing": slowing.slowing,
    "short": accuracy.short_runs,
    "standard": partial(accuracy.accuracy, "standard"),
    "error-bars": accuracy.error_bars,
    "outliers": accuracy.outliers,
    "corners": corners.corners,
    "precise": partial(accuracy.accuracy, "precise"),
    "space-standard": agreement.standard,
    "space-precise": agreement.precise,
    "mole": agreement.mole,
    "space-error-bars": seeds.error_bars,
    "space-check": scattered.trial_of_check,
    "space-scattered": scattered.scattered,
    "space-shapes": shapes.shapes,
    "rough": rough.against_full_runs,
    "verdicts": transition.verdicts,
    "doubling": doubling.doubling,
    "coexistence": transition.coexistence,
    "vapour-pressure": vapour_pressure.vapour_pressure,
    "deep": transition.deep,
    "near-critical": near_critical.limits,
    "near-critical-error-bars": near_critical.error_bars,
    "diagrams": diagrams.diagrams,
    "custom": custom.agreement,
    "custom-exact": custom.exact_curves,
    "lammps-tables": lammps_tables.agreement,
    "dilute": dilute.gases,
    "eos": published.agreement,
    "eos-critical": critical_region,
    "eos-scattered": against_runs,
}

sys.exit(
    report.main(
        [
            "validation.md",
            "validation-2d-3d.md",
            "validation-phases.md",
            "potentials.md",
            "dilute-gases.md",
            "rough-curves.md",
            "equation-of-state.md",
        ],
        SECTIONS,
    )
)
