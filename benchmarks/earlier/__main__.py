"""Measure the earlier commit ahead of time, into the file that the comparison will read."""

import os
import sys

from benchmarks.earlier import cases
from validation.report import shown

if not os.environ.get(cases.STORE):
    sys.exit(f"Set {cases.STORE} to the file that is to keep the measurements.")
with cases.earlier_engine() as engine:
    for case in (*cases.ordinary(), *cases.near_critical(), *cases.standard_liquids()):
        shown(case.name, *(f"{run['cpu']:.1f} s" for run in case.runs(engine)))
