"""The multilevel cycle near coexistence. The levels flow to one phase, or to two."""

import time
from dataclasses import replace

from mlmc_engine.measurement.records import Finding
from mlmc_engine.space.flow.ensemble import Ensemble, ensemble
from mlmc_engine.space.flow.handover import gaussian_counts
from mlmc_engine.space.flow.judgement import judged
from mlmc_engine.space.flow.ladder import Ladder
from mlmc_engine.space.flow.lattice.compatible import relax
from mlmc_engine.space.flow.lattice.turn import Turn, fitted_turn
from mlmc_engine.space.flow.particles.scan import Scan
from mlmc_engine.space.flow.plan import FlowPlan
from mlmc_engine.space.flow.reservoirs import WINDOWS, Windows
from mlmc_engine.space.flow.scenes import Scenes
from mlmc_engine.space.flow.two_phases import formula_levels
from mlmc_engine.space.levels import gaussian_levels
from mlmc_engine.space.replica import Replica
from mlmc_engine.space.report import Report

PARTICLE_SHARE = 0.65  # of a replica's time, roughly
REMAINING = 0.7  # of the rest, after each fitted level: their number is not known beforehand


class Flow:
    def __init__(self, replica: Replica, plan: FlowPlan, report: Report, with_scenes: bool) -> None:
        self._replica, self._plan, self._report = replica, plan, report
        self._ladder = Ladder(replica)
        self._scenes = Scenes(replica, report) if with_scenes else None

    def run(self) -> bool:
        """False if the particles find one plain phase, which Gaussian tables then do better."""
        replica, found, level = self._replica, self._report.found, self._plan.level

        # The particles, in an open cell, go through windows from the gas to the liquid.
        windows, seen = self._particles()
        if seen.plain and not seen.torn:
            return False

        # Each lattice runs on a table fitted to the finer level, until its course is plain.
        found["bulk_level"], gaussian, lattice = 1, None, None
        while level <= replica.parameters.levels and not (gaussian or seen.split):
            if not (turn := self._lattice(level, windows, seen)):
                found["finding"]["state"], found["finding"]["astray"] = "undecided", True
                break
            if found["finding"]["state"] == "one-phase":
                gaussian = gaussian_counts(replica, level, turn)
            level, windows, seen = level + 1, turn.coarser, turn.seen

        # Above that, one phase has Gaussian tables, and two need none.
        if gaussian:
            replica = replace(replica, plan=replace(replica.plan, nu=seen.nu, stiff=False))
            found["surface"] = gaussian.shape.surface(replica.side(level))
            lattice = gaussian_levels(replica, level, gaussian, self._report)
        elif seen.split:
            last, census = self._ladder.censuses.popitem()
            found["levels"] += formula_levels(replica, seen, last + 1, census.wider)
        if self._scenes:
            self._scenes.descend(lattice)
        return True

    def _particles(self) -> tuple[Windows, Ensemble]:
        replica, report, started = self._replica, self._report, time.thread_time()
        scan = Scan(replica, self._plan)
        portrait = scan.portrait()
        for level, census in portrait.censuses().items():
            self._ladder.add(level, census, "particles")
        report.found["levels"] = self._ladder.levels()
        for done in scan.windows_done():
            report.publish(PARTICLE_SHARE * done / WINDOWS)

        seen = ensemble(scan.isotherm(), replica.parameters.density)
        for level, census in scan.censuses(seen).items():
            self._ladder.add(level, census, "particles")
        self._ladder.charge(scan.levels[0], scan.cell.moves_made, time.thread_time() - started)
        start = Finding(state="undecided", from_liquid=scan.downwards, densities=None, drift=[0, 0])
        report.found["levels"], report.found["finding"] = self._ladder.levels(), judged(start, seen)
        report.found["fluid"] = scan.fluid(seen, portrait.curves(seen.nu))
        report.found["order"] = scan.order
        if self._scenes:
            self._scenes.add_particles(portrait)
        return scan.windows(), seen

    def _lattice(self, level: int, windows: Windows, finer: Ensemble) -> Turn | None:
        replica, found, started = self._replica, self._report.found, time.thread_time()
        if not (turn := fitted_turn(replica, level, windows, finer)):
            return None
        found["finding"] = judged(found["finding"], turn.seen, finer)
        self._ladder.add(level, turn.census, "table")
        record = self._ladder.records[level]
        record["cmc"] = relax(turn.chains, turn.seen.weights(turn.coarser.number), replica.rng)
        if found["finding"]["state"] == "one-phase":
            record["bulk"] = turn.seen.nu
        self._ladder.charge(level, turn.chains.moves, time.thread_time() - started)
        found["levels"] = self._ladder.levels()
        self._report.publish(1 - REMAINING * (1 - found["progress"]))
        if self._scenes:
            self._scenes.add_lattice(level, turn.table, windows, finer)
        return turn
