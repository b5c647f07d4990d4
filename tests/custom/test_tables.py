import io
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from own_tables import CLEAN, ENERGY, R, lammps, rows

from mlmc_engine import ParameterError, Parameters
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.parameters.reduced import own_shape

COMMAS = str.maketrans(".", ",")
SAVED = {
    "with a force": rows("{r} {u} 0.5"),
    "VOTCA": "# made by csg_resample\n" + rows("{r} {u} i"),
    "VOTCA with errors": rows("{r} {u} 0.01 i"),
    "LAMMPS": lammps(),
    "LAMMPS with a range": lammps(options="R 0.8 2.5"),
    "LAMMPS, whose range overrules its rows": lammps(options="R 0.8 2.5 FPRIME 1 0", zero_r=True),
    "LAMMPS through a spreadsheet": lammps().replace(" ", ";").translate(COMMAS),
    "commas": "r,U\n" + rows("{r},{u}"),
    "commas and spaces": rows("{r}, {u}"),
    "semicolons and decimal commas": "sep=;\nr;U\n" + rows("{r};{u}").translate(COMMAS),
    "tabs and decimal commas": rows("{r}\t{u}").translate(COMMAS),
    "spaces and decimal commas": rows("  {r}   {u}").translate(COMMAS),
    "quoted decimal commas": rows('"{r}"|"{u}"').translate(COMMAS).replace("|", ","),
    "bars": rows("{r}|{u}"),
    "a title and blank rows": "Table 1,,\n,,\n,r,U\n" + rows(",{r},{u},\n,,,"),
    "a data frame": ",r,U\n" + rows("{index},{r},{u}"),
    "row numbers": rows("{index} {r} {u} 0"),
    "columns in another order": "Force,Energy,Distance\n" + rows("0,{u},{r}"),
    "a commented header": "# U r\n" + rows("{u} {r}  # note"),
    "true minus signs": CLEAN.replace("-", "−"),
    "Fortran": rows("{r:.16e} {u:.16e}").replace("e", "D"),
    "an infinite core": "0 nan\n0.4 inf\n" + CLEAN,
    "old Macintosh": CLEAN.replace("\n", "\r"),
    "Windows": ("r;Énergie\n" + rows("{r};{u}")).replace("\n", "\r\n").encode("cp1252") + b"\x1a",
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "two arrays": (R, ENERGY),
    "two lists": [R.tolist(), ENERGY.tolist()],
    "rows": np.c_[R, ENERGY],
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_to_save_a_table_gives_the_same_run(way):
    fluid, clean = Parameters(table=SAVED[way]), Parameters(table=CLEAN)
    assert fluid.table.energy.tolist() == ENERGY.tolist()
    if "overrules" in way:  # its r is computed, so the last digit may differ
        assert fluid.table.r == pytest.approx(R)
    else:
        assert (fluid.run_id, fluid.core, fluid.cutoff) == (clean.run_id, 0.8, 2.5)


def test_thousands_are_read_only_where_they_cannot_be_decimals():
    for text in ("1;1.234,5\n2;0,5\n", '1,"1,234.5"\n2,0.5\n', "1\t1 234,5\n2\t0,5\n"):
        assert Parameters(table=text, density=0.1).table.energy.tolist() == [1234.5, 0.5]
    with pytest.raises(ParameterError, match=r"Line 1 .*'1\.234'.*decimal comma"):
        Parameters(table="1;1.234\n1,5;0,7\n2;0,5\n")


def test_python_may_name_a_file_and_a_mapping_may_not(tmp_path):
    (path := tmp_path / "mine.table").write_text(CLEAN)
    clean = Parameters(table=CLEAN)
    for given_as in (path, str(path), io.StringIO(CLEAN)):
        assert Parameters(table=given_as) == clean
    with pytest.raises(ParameterError, match="text, not its name"):
        Parameters.from_mapping({"table": str(path)})
    with pytest.raises(ParameterError, match="cannot be read"):
        Parameters(table=tmp_path / "absent")


def test_a_table_travels_whole():
    fluid = Parameters(table="# UNITS: real\n" + lammps("A") + lammps("B", scale=2), section="B")
    copies = [
        Parameters.from_mapping(fluid.to_dict()),
        Parameters.from_query(fluid.to_query()),
        pickle.loads(pickle.dumps(fluid)),
    ]
    for copy in copies:
        assert (copy, copy.run_id, copy.section, copy.units) == (fluid, fluid.run_id, "B", "real")
    assert fluid.table.energy.tolist() == (2 * ENERGY).tolist()


@pytest.mark.parametrize(
    ("head", "units"),
    [
        ("# DATE: 2020 UNITS: metal CONTRIBUTOR: x\n", "metal"),
        ("r (nm),U (kJ/mol)\n", "gromacs"),
        ("r [Å],E [eV]\n", "metal"),
        ("r,U\n(A),(kcal/mol)\n", "real"),
        ("r (Å),U\n", "reduced"),
    ],
)
def test_stated_units_are_used_and_not_overruled(head, units):
    text = head + rows("{r},{u}")
    assert Parameters(table=text).units == units
    if units != "reduced":
        with pytest.raises(ParameterError, match=f"states that its units are {units}"):
            Parameters(table=text, units="reduced")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("r U\n1 2\n\n3 1\n2 0\n", "Line 5 .*unsorted"),
        ("1 2\n2 1\n2 0\n", "Line 3 .*repeats r = 2"),
        ("1,2,0\n2,,0\n3,0,0\n", "Line 2 .*missing the energy"),
        (",2\n2,1\n3,0\n", "Line 1 .*missing r"),
        ("1 2 0\n2 1\n3 0 0\n", "Line 2 .*2 values, and most have 3"),
        ("1 x\n2 1\n3 0\n", "Line 1 .*'x' for the energy"),
        ("O.5 3\n2 1\n3 0\n", "Line 1 .*'O.5' for r"),
        ("r,U\nn/a,2.5\n2,1\n3,0\n", "Line 2 .*'n/a' for r"),
        ("1,2\n#DIV/0!,1\n3,0\n", "Line 2 .*'#DIV/0!' for r"),
        ("1,2\n2,#N/A\n3,0\n", "Line 2 .*'#N/A'"),
        ("1 2\n2 nan\n3 0\n", "Line 2 .*nan at r = 2"),
        ("-1 2\n2 1\n", "Line 1 .*no distance"),
        ("1\n2\n3\n", "1 value"),
        ("", "empty"),
        (" \r\n", "empty"),
        (b"", "no rows"),
        ("r U\n1 2\n", "two rows"),
        ("just\nwords\n", "no rows of numbers"),
        ("r,U,V\n1,2,3\n2,0,0\n", "several energies"),
        ("r (nm),U (BTU)\n1,2\n2,0\n", "'BTU', which is not supported"),
        ("# UNITS: si\n" + CLEAN, "not supported"),
        (lammps("A") + lammps("B"), "2 sections. Choose one of A, B"),
        (lammps().replace("\n7 ", "\n#7 "), "promises '35' rows, and 34 follow"),
        (lammps(options="BITMAP 1 2"), "bitmapped"),
        (lammps(options="FP 0 0 EQ 1"), "not a pair_style"),
        (rows("{r} 0 0 {u} 0 {u} 0"), r"GROMACS \.xvg"),
        ("Argon\n0.01 2.5 8\nAr Ar\n1 2 3 4\n5 6 7 8\n", "DL_POLY TABLE"),
        (b"PK\x03\x04\x14\x00\n", "workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Excel workbook"),
        (b"\x1f\x8b\x08", "gzip"),
        ([[1, 2, 3], [1, 2]], "equally long"),
        ("0 -1\n1 -1\n", "collapse"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(content, said):
    with pytest.raises(ParameterError, match=said):
        Parameters(table=content)


def test_the_cutoff_and_core_stay_within_the_table():
    assert Parameters(table=CLEAN, cutoff=2, core=0.9).cutoff == 2
    for change in ({"cutoff": 3}, {"core": 0.5}, {"core": 2.5}, {"section": "A"}):
        with pytest.raises(ParameterError) as refusal:
            Parameters(table=CLEAN, **change)
        assert refusal.value.field in change


def test_uneven_rows_are_interpolated_and_a_step_stays_sharp():
    r = np.geomspace(0.8, 2.5, 300)
    fluid, between = Parameters(table=(r, 4 * (r**-12 - r**-6))), np.linspace(0.95, 2.4, 77)
    assert potential_of(fluid).energy(between) == pytest.approx(
        4 * (between**-12 - between**-6), abs=2e-4
    )
    r = np.linspace(0.5, 2, 151).round(2)
    well = Parameters(table=(r, np.select([r < 1, r < 1.5], [1e10, -1])))
    assert own_shape(well).steps == pytest.approx((1, 1.495))
    assert potential_of(well).energy([0.999, 1.001, 1.494, 1.496]).tolist() == [1e10, -1, -1, 0]


PIECES = ["1", "2", "3.5", "-", "e", "1e308", "0", "nan", "inf", " ", ",", ";", "\t", '"', "#", "i"]
PIECES += ["\n", "\n", "\nA\nN 2 ", "R ", "RSQ ", "r", "U", "(nm)", "UNITS: ", "\r", "\ufeff", "²"]
SPLICED = st.builds(
    lambda text, at, cut, piece: text[:at] + piece + text[at + cut :],
    st.sampled_from([CLEAN, lammps(options="RSQ 0.8 2.5"), SAVED["a title and blank rows"]]),
    st.integers(0, 120),
    st.integers(0, 6),
    st.sampled_from(PIECES) | st.text(max_size=2),
)
NUMBERS = st.lists(st.tuples(st.floats(0, 5), st.floats()), max_size=6).map(sorted)


@given(st.binary() | st.lists(st.sampled_from(PIECES)).map("".join) | SPLICED | NUMBERS)
def test_any_file_is_read_or_refused(content):
    try:
        fluid = Parameters.from_mapping({"table": content, "potential": "custom"})
    except ParameterError:
        return
    assert np.isfinite(own_shape(fluid).energy).all()
    assert Parameters.from_mapping(fluid.to_dict()).run_id == fluid.run_id


OVERSIZED = """
import resource
from mlmc_engine import ParameterError, Parameters
Parameters(table="1 1\\n2 0\\n")
pages = int(open("/proc/self/statm").read().split()[0])
resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + 300 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
MB = 2**20
for name, make in [
    ("formula", lambda: "(" * MB), ("formula", lambda: "(" * 249 + "r" + ")" * 249),
    ("formula", lambda: "9^" * 249 + "9"), ("table", lambda: "1 2\\n" * 2 * MB),
    ("table", lambda: "1 2\\n" * MB), ("table", lambda: "\\n" * 5 * MB),
    ("table", lambda: "1 2\\n" * 150_000), ("table", lambda: "11," * MB + "\\n"),
    ("table", lambda: ("11 " * 1300 + "\\n") * 1300), ("table", lambda: "A\\nN 1\\n" * 40_000),
    ("table", lambda: "A\\nN 99999999999 R 1 2\\n\\n1 1 1 1\\n"), ("table", lambda: "/dev/zero"),
    ("table", lambda: "1 2\\n" + ("1" * 3990 + "x 1\\n") * 1300),
]:
    try:
        Parameters(**{name: make()}, cutoff=2)
    except ParameterError as error:
        print(len(str(error)) < 300)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are set as on Linux")
@pytest.mark.slow
def test_oversized_input_is_refused_under_a_cap_on_memory():
    done = subprocess.run([sys.executable, "-c", OVERSIZED], capture_output=True, text=True)
    assert done.stdout.split() == ["True"] * 13, done.stderr
