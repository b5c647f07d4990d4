import sys

from benchmarks import budgets, custom, eos, first_screen, kernels, machine, scaling, time_to_error
from benchmarks.earlier import comparison
from benchmarks.rivals import race
from benchmarks.space import critical, moves, waiting
from mlmc_engine.runner.tasks import warm_up
from validation import report

SECTIONS = {
    "machine": machine.describe,
    "kernels": kernels.compare,
    "scaling": scaling.compare,
    "conventional": time_to_error.compare,
    "budgets": budgets.compare,
    "space-kernels": moves.compare,
    "rivals": race.compare,
    "earlier": comparison.compare,
    "critical": critical.compare,
    "space-budgets": waiting.compare,
    "custom-speed": custom.compare,
    "eos-speed": eos.compare,
    "first-screen": first_screen.compare,
}

warm_up()
sys.exit(report.main(["performance.md"], SECTIONS))
