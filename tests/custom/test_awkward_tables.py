"""Tables as programs and people save them: each is the fluid that it means, or is refused."""

import gc
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas
import pytest
from own_tables import AWKWARD, CLEAN, ENERGY, R, lammps, rows

from layouts.state.links import sweep_problem
from layouts.state.view import Sweep
from mlmc_engine import ParameterError, Parameters, Result, equation_of_state, phase_diagram
from mlmc_engine.analysis.estimates import summarise
from mlmc_engine.cli import main
from mlmc_engine.jobs.runs import Client
from mlmc_engine.jobs.service import Service
from mlmc_engine.jobs.store import Store
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.potentials.table.table import Table

# LAMMPS 22 Jul 2025 wrote these, through `written` and `energy_in_lammps` of validation/.
FROM_LAMMPS = Path(__file__).parent / "lammps"
FORCE = (48 * R**-13 - 24 * R**-7).round(5)
KJ_PER_MOL_K = 0.00831446262


def with_force(pattern, force=FORCE):
    each = enumerate(zip(R.tolist(), ENERGY.tolist(), force.tolist(), strict=True), 1)
    return "".join(pattern.format(index=i, r=r, u=u, f=f) + "\n" for i, (r, u, f) in each)


@pytest.mark.parametrize(
    ("name", "noted"),
    [
        ("espresso.tab", "ESPResSo.*Column 2 is the force over r"),
        ("force-first.csv", "Column 3 .'Energie'. is the energy"),
        ("pmf.csv", "Column 3 .'PMF'. is the energy"),
        ("zero-core.txt", "Dropped 11 rows of zeros"),
        ("written-twice.table", "2 sections of that name.*first"),
        ("rounded-r.table", "r comes from the range"),
        ("fifth-column.table", "Not used: column 5"),
        ("counted.pot", "VOTCA"),
        ("notes-first.csv", "column 3 .'r'. is r"),
    ],
)
def test_a_file_is_the_clean_one_and_says_how_it_was_read(name, noted, capsys):
    clean = Parameters(table=AWKWARD / "clean.txt")
    assert Parameters(table=AWKWARD / name).run_id == clean.run_id
    assert main(["exact", "--json", "--table", str(AWKWARD / name)]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["parameters"] | {"section": None} == clean.to_dict()
    assert re.search(f"(?s){name}.*{noted}.*reduced units are assumed", printed.err)


def test_a_range_before_n_overrules_the_rounded_r():
    table = Parameters(table=AWKWARD / "range-first.table").table
    assert table.energy == pytest.approx(4 * (table.r**-12 - table.r**-6) + 0.016317, abs=2e-6)


@pytest.mark.parametrize("spacing", ["r", "rsq"])
def test_what_lammps_wrote_twice_gives_the_energy_that_it_computed(spacing):
    theirs = json.loads((FROM_LAMMPS / "energies.json").read_text())[spacing]
    fluid = Parameters(table=FROM_LAMMPS / f"{spacing}.table")
    ours = potential_of(fluid).energy(list(map(float, theirs)))
    assert fluid.units == "real"
    assert ours == pytest.approx(list(theirs.values()), rel=3e-3)  # the rows are 0.06 Å apart


@pytest.mark.parametrize(
    ("content", "given"),
    [
        (with_force("{r} {f} {u}"), {}),
        (with_force("{u} {f} {r}", -FORCE / R), {}),
        (with_force("{index} {r} {f} {u}", 41.84 * FORCE), {}),
        ("etäisyys;afl;orka\n" + with_force("{r};{f};{u}"), {}),
        ("# Argon force field\n" + with_force("{r} {u} {f}"), {}),
        ("LJ potential, argon\n" + rows("{r},{u}"), {}),
        ("# r is the distance; no force given\n" + CLEAN, {}),
        ("0,1\n" + rows("{r},{u}"), {}),
        ("r,U\n" + "".join(reversed(rows("{r},{u}").splitlines(True))), {}),
        ("0 nan\n0.4 nan\n" + CLEAN + "&\n", {}),
        ("r U\n0.0 0.0\n0.5 0.0\n" + CLEAN, {}),
        ("99\n" + rows("{r} {u} i"), {}),
        ("#35 0.8 2.5\n" + with_force("0 {f} {u}"), {}),
        (lammps().replace("\n\n1 ", "\n0 0.1 9 9\n1 ") + "36 9 9 9\n", {}),
        ("# a\n# UNITS: metal\n" + lammps(), {"units": "reduced"}),
        ("r,U,F\n" + with_force("{r},{f},{u}"), {"columns": "1 3"}),
        ("r,pair energy,V\n" + rows("{r},{u},1"), {"columns": "r, Pair Energy"}),
        ("r,F\n" + rows("{r},{u}"), {"columns": (1, 2)}),
        ((R, FORCE, ENERGY), {}),
        (pandas.DataFrame({"U": ENERGY, "error": 0 * R, "r": R, "n": R}), {}),
    ],
)
def test_the_evidence_finds_the_energy(content, given):
    table = Parameters(table=content, **given).table
    assert (table.r, table.energy.tolist()) == (pytest.approx(R), ENERGY.tolist())


@pytest.mark.parametrize(
    ("content", "given", "said"),
    [
        (AWKWARD / "only-force.csv", {}, "'force'.* is a force.*energy is needed"),
        (AWKWARD / "only-force.csv", {"columns": "1 2"}, "is a force"),
        (AWKWARD / "rdf.csv", {}, r"is g\(r\).*energy is needed"),
        ('"r" "dU/dr"\n' + rows('"{index}" {r} {u}'), {}, "is a force"),
        ("r mean force\n" + CLEAN, {}, "is a force"),
        ("r (nm),y (kJ/mol/nm)\n" + rows("{r},{u}"), {}, "is a force"),
        ("r;Kraft;Energie\n" + with_force("{r};{f};"), {}, "'Energie'.* holds no numbers"),
        (with_force("{r} {f}", np.exp(-ENERGY)), {}, r"like g\(r\).*set columns"),
        ("r,U,F\n" + with_force("{r},{f},{u}"), {}, "But its numbers are the force.*“1 3”"),
        ("# 35 0.8 2.5\n" + with_force("{r} {u} {f}"), {}, "as ESPResSo has it. But"),
        ("A\nN 35\n\n" + with_force("{index} {r} {f} {u}"), {}, "as LAMMPS has it. But"),
        (with_force("{r} {u} {f}", np.cos(40 * R)), {}, "Nothing shows.*set columns"),
        (rows("{u} {r}"), {}, "rises, as r would.*“2 1”"),
        (CLEAN, {"columns": "1 9"}, "no columns of numbers called '9'"),
        (CLEAN, {"columns": "1"}, "does not name two"),
        ("0.1 0\n0.9 0\n1 -1\n1.5 -1\n", {}, "set the core to 1. If φ is 0 there, set it to 0.1"),
        ("n,U,r\na,n/a,0.7\n" + rows("a,{u},{r}"), {}, "Line 2 .*'n/a'"),
        ("n,U,r\n" + rows("a,{u},{r}") + "Total,9,99\n", {}, "sums up the others"),
        ("# energy in furlongs\n" + CLEAN, {}, "'furlongs', which is not supported"),
        ("r (nm),U (MeV)\n" + rows("{r},{u}"), {}, "'MeV', which is not supported"),
        ("r,U (K)\n" + rows("{r},{u}"), {}, "no unit for r. Set the units"),
        ("r/σ,U (eV)\n" + rows("{r},{u}"), {}, "Make both physical"),
        ("# UNITS: real\nr (nm),U\n" + rows("{r},{u}"), {}, "both Å and nm"),
        ("ITEM: TIMESTEP\n0\nITEM: ATOMS id x y\n1 1 1\n2 2 0\n", {}, "LAMMPS dump.*pair_write"),
        ("site_types=0\ninner 0.8\n" + "1.5 " * 2000, {}, "FEASST table.*two columns"),
        ("x\n\n2 atoms\n1 atom types\n\nAtoms\n\n1 1 0 0 0\n", {}, "LAMMPS data file"),
        ("2\nargon\nAr 1 5 0\nAr 2 1 0\n", {}, "XYZ file"),
        ("Cu\n29 63.5 3.6 FCC\n500 0.01 500 0.01 4.9\n1 2\n2 1\n", {}, "EAM"),
    ],
)
def test_what_is_in_doubt_is_refused_with_its_cause(content, given, said):
    with pytest.raises(ParameterError, match=said):
        Parameters(table=content, **given)


@pytest.mark.parametrize(
    ("head", "given", "units", "length", "energy"),
    [
        ("r (A),V (cm-1)\n", {}, "real", 1, 2.859144e-3),
        ("r (A),V (cm-1)\n", {"units": "gromacs"}, "gromacs", 0.1, 1.196266e-2),
        ("r (nm),U (kcal/mol)\n", {}, "gromacs", 1, 4.184),
        ("R/bohr,E/hartree\n", {}, "metal", 0.5291772, 27.211386),
        ("r,U\npm,meV\n", {}, "metal", 0.01, 1e-3),
        ("# Energies in K, distances in nm\nr,U\n", {}, "gromacs", 1, KJ_PER_MOL_K),
        ("r,U/k_B\n", {"units": "real"}, "real", 1, 1.987204e-3),
        ("r,βU\n", {"temperature": 2}, "reduced", 1, 2),
        ("# ε = 0.238 kcal/mol, at 300 K\nr,U (shifted)\n", {}, "reduced", 1, 1),
    ],
)
def test_units_are_converted(head, given, units, length, energy):
    fluid = Parameters(table=head + rows("{r},{u}"), **given)
    assert fluid.units == units
    assert np.r_[fluid.table.r, fluid.table.energy] == pytest.approx(
        np.r_[length * R, energy * ENERGY], rel=1e-6
    )


def test_a_table_in_kt_follows_the_run_and_is_refused_where_the_temperature_varies(capsys):
    path = AWKWARD / "in-kt.csv"
    cool, warm = (Parameters(table=path, temperature=kelvin) for kelvin in (250, 310))
    assert warm.table.energy[0] == pytest.approx(17.531581 * 310 * KJ_PER_MOL_K)
    assert "converted from k_BT at T = 310 K" in " ".join(warm.notes)
    moved = replace(cool, temperature=310), Parameters(**cool.to_dict() | {"temperature": 310})
    assert [each.run_id for each in moved] == [warm.run_id] * 2
    assert "k_BT" in sweep_problem(Sweep("temperature", (250, 310)), cool)
    assert sweep_problem(Sweep("density", (0.2, 0.3)), cool) is None
    for varying in (equation_of_state, phase_diagram):
        with pytest.raises(ParameterError, match="temperature varies"):
            varying(cool)
    assert main(["eos", "--table", str(path)]) == 2
    assert "temperature varies" in capsys.readouterr().err


def test_a_stored_table_is_never_read_anew(tmp_path):
    """Earlier releases took these zeros for the potential."""
    padded = Table(*np.loadtxt(AWKWARD / "zero-core.txt").T)
    stored = summarise(Parameters(table=padded), {}, "cancelled")
    Store(tmp_path).save(stored)
    Result(stored).save(tmp_path / "export.json")
    link, text = Parameters(table=padded).to_query(), padded.text
    del padded
    gc.collect()
    opened = Store(tmp_path).load(stored["id"])
    for fluid in (
        Parameters.from_mapping(opened["parameters"]),
        Result.load(tmp_path / "export.json").parameters,
        Parameters.from_query(link),
    ):
        assert (fluid.run_id, fluid.table.text, fluid.core) == (stored["id"], text, 0.025)


def test_notes_outlive_a_restart_and_reach_nobody_through_a_reference(tmp_path):
    named = Parameters(table=AWKWARD / "espresso.tab", levels=2)
    assert "espresso.tab" in Result(summarise(named, {}, "queued")).notes[0]
    assert Parameters.from_query(named.to_query()).table.notes == ()
    posted = Parameters(table=(AWKWARD / "zero-core.txt").read_text(), levels=2)
    with Service(tmp_path, workers=0) as service:
        assert service.submit(posted, Client("a", "127.0.0.1")) == named.run_id
    with Service(tmp_path, workers=0) as service:
        assert service.snapshot(posted.run_id)["notes"] == posted.notes
