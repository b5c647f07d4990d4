"""Save what this version stores and links to, for every later version to open.

Run `python tests/make_fixtures.py` when the format or the engine version changes. It rewrites
only this version's folder. A released version's folder must stay as it is.
"""

import json
import shutil
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

from own_tables import lammps, rows
from servers import ROOT, Server

sys.path.insert(0, str(ROOT))

from layouts.state.links import format_link, parse_link
from layouts.state.view import RunRef, Sweep, View
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.version import ENGINE_VERSION, FORMAT
from mlmc_engine.result.export import to_json

MAIN = Parameters("square-well", density=0.3, temperature=0.8, levels=6, cutoff=1.6, seed=7)
PINNED = Parameters("hard-rods", density=0.5, levels=3, neighbourhood="nearest")
SPHERES = Parameters("hard-spheres", density=0.3, levels=14)  # its top level needs an origin
BOILING = Parameters("lennard-jones-shifted", density=0.35, temperature=0.44, dimension=2)
TYPED = Parameters(formula="if(r < λ, -ε, 0) + 0.5; λ=1.5", core=1, cutoff=2, levels=3)
TABLED = Parameters(table=lammps("Ar"), units="gromacs", temperature=150, levels=3)
IN_KT = Parameters(table="r (Å),U (kT)\n" + rows("{r},{u}"), temperature=250, levels=3)


def links():
    run, pin = RunRef(MAIN, MAIN.run_id), RunRef(PINNED, PINNED.run_id)
    views = [
        View(RunRef(None, MAIN.run_id)),
        View(RunRef(MAIN)),
        View(run),
        View(run, pins=(pin,), panel="compare", lesson="nearest"),
        View(run, sweep=Sweep("temperature", (0.8, 2.0)), panel="sweep"),
        View(run, panel="tables", level=5, slice=2),
        View(run, panel="distributions", level=2),
        View(run, panel="zoom"),
        View(RunRef(SPHERES, SPHERES.run_id)),
        View(RunRef(BOILING, BOILING.run_id), panel="phases", diagram=True, lesson="boiling"),
        View(RunRef(TABLED, TABLED.run_id), pins=(RunRef(TYPED, TYPED.run_id),)),
        View(RunRef(IN_KT, IN_KT.run_id)),
    ]
    return [*map(format_link, views), "?potential=hard-rods&density=0.5"]


def main():
    folder = ROOT / "tests" / "fixtures" / f"format-{FORMAT}-engine-{ENGINE_VERSION}"
    with tempfile.TemporaryDirectory() as data_dir, Server(data_dir) as server:
        states = MAIN, PINNED, SPHERES, BOILING, TYPED, TABLED, IN_KT
        results = [server.finished(server.submit(**state.to_dict())) for state in states]
        for result in results:
            assert result["status"] == "done", result["error"]
        shutil.rmtree(folder, ignore_errors=True)
        for kept in ("results", "tables"):
            shutil.copytree(Path(data_dir, kept), folder / kept)
    (folder / "export.json").write_text(to_json(results[0]))
    views = {link: asdict(parse_link(link).view) for link in links()}
    (folder / "links.json").write_text(
        json.dumps(views, indent=1, default=lambda table: table.reference) + "\n"
    )
    print(f"Wrote {folder}")


if __name__ == "__main__":
    main()
