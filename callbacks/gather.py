"""From a browser's request to a scene: start what its link asks for, and look up the rest."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache

from dash import get_relative_path

from callbacks import equations
from callbacks.guards import current_client
from callbacks.messages import Context, LookChoice
from layouts.state.lessons import wants_map
from layouts.state.links import Link, parse_link, sweep_problem
from layouts.state.look import Look
from layouts.state.mending import mended
from layouts.state.scene import Equation, Imported, Run, Scene
from layouts.state.surfaces import fluid_of, quick_surface, whole_range
from layouts.state.view import PANELS, RunRef, View
from mlmc_engine.jobs.errors import Damaged, ServiceError, TableMissing, TooLong
from mlmc_engine.jobs.service import Service
from mlmc_engine.parameters import ParameterError, Parameters
from mlmc_engine.potentials.table.table import REFERENCE
from mlmc_engine.result.eos.loading import load_eos
from mlmc_engine.result.eos.schema import AnyResult, EosJson, as_eos, as_run
from mlmc_engine.result.loading import LoadError
from mlmc_engine.result.schema import Race


def link_of(request: Context, service: Service) -> Link:
    text = request["link"]
    _held = service.tables.named_in(text)

    def stored(run_id: str) -> Parameters | None:
        with suppress(ServiceError):  # the scene will say so
            if result := service.snapshot(run_id):
                return Parameters.from_mapping(result["parameters"])
        return None

    return mended(text, parse_link if REFERENCE.search(text) else _parse, stored)


# Every poll repeats its link. This many cover a large class. A table may come or go, and is large.
_parse = lru_cache(maxsize=512)(parse_link)


def look_of(request: LookChoice) -> Look:
    return Look(request["dark"], request["projector"], request["wide"])


def href_of(view: View) -> str:
    return Scene(view, root=get_relative_path("/")).href(view)


@dataclass
class Gatherer:
    """Serves one request. `versions` changes whenever the scene would."""

    service: Service
    request: Context
    may_start: bool = False
    first_poll: bool = False
    versions: list[object] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    too_long: list[str] = field(default_factory=list)  # refusals that no later try would lift
    missing_tables: set[str] = field(default_factory=set)

    def scene(self) -> Scene:
        request = self.request
        link = link_of(request, self.service)
        view = link.view
        run = self._run(view.run) if view.run else None
        pins = tuple({pin.ref: pin for pin in map(self._run, view.pins)}.values())
        base = run.ref.parameters if run else None
        sweep = self._sweep(view, base) if run and run.result else ()
        name, file = self._imported()
        imported, loaded = as_run(file), as_eos(file)
        equation = Equation(loaded, file=name) if loaded else self._equation(view, base)
        diagram: tuple[Run, ...] = ()
        if equation and equation.result and not loaded:
            view = replace(view, eos=equation.result["id"])
            diagram = self._scan(view, base, equation.result)
        if self.first_poll and base and not equation:
            with suppress(ParameterError):  # not every run's fluid can have a surface
                self.service.prepare(quick_surface(base))
        racing = view.panel == "race" and run is not None and run.result is not None
        race = self._race(base) if racing and base else None
        view = replace(view, run=run.ref if run else None, pins=tuple(pin.ref for pin in pins))
        scene = Scene(
            view=view,
            look=look_of(request),
            origin=request["origin"],
            root=get_relative_path("/"),
            shared_panel=request["shared"] if request["shared"] in PANELS else "results",
            run=run,
            pins=pins,
            sweep=sweep,
            diagram=diagram,
            equation=equation,
            imported=Imported(name, imported) if imported else None,
            race=race,
            racing=racing and race is None and not self.refusals,
            compiling=self.service.compiling,
            problems=self._problems(link.problems),
            or_else=link.or_else,
        )
        self.versions += [scene.racing, scene.compiling, scene.problems]
        return scene

    def _imported(self) -> tuple[str, AnyResult | None]:
        """The file's name and its result, whose table stayed here when it was loaded."""
        if (file := self.request["imported"]) is None:
            return "", None
        result = file["result"].copy()
        if reference := result["parameters"].get("table"):
            if not (found := self.service.tables.named_in(reference)):
                self.faults.append(f"The table of {file['name']} is gone. Load the file again.")
                return "", None
            result["parameters"] = result["parameters"] | {"table": found[0].text}
        if as_eos(result):  # it is fitted again here, so it must still be within a file's limits
            try:
                result = load_eos(json.dumps(result).encode())
            except LoadError as problem:
                self.faults.append(str(problem))
                return "", None
        return file["name"], result

    def _problems(self, of_link: Sequence[str]) -> tuple[str, ...]:
        problems = [
            f"The link has a mistake. {problem}"
            for problem in of_link
            if self.missing_tables.isdisjoint(REFERENCE.findall(problem))  # the server lost those
        ]
        problems += [
            f"{refusal} The page will try again by itself." for refusal in self.refusals[:1]
        ]
        return tuple(dict.fromkeys([*problems, *self.too_long[:1], *self.faults]))

    def _run(self, ref: RunRef) -> Run:
        wanted = ref.parameters
        if wanted and ref.run_id is None:
            return self._start(wanted)
        run = self._look_up(ref)
        if run.result is None or (wanted and wanted.run_id == ref.run_id):
            return run
        stored = Parameters.from_mapping(run.result["parameters"])
        if wanted and wanted != stored:  # someone edited a value in the address bar
            return self._start(wanted)
        return replace(run, ref=RunRef(stored, ref.run_id))

    def _start(self, parameters: Parameters, revive: bool = True) -> Run:
        """Only a view's first poll joins or revives a run: later ones would undo a Cancel."""
        ref = RunRef(parameters, parameters.run_id)
        run = self._look_up(ref)
        joins = self.first_poll and (revive or run.live)
        if not self.may_start or (run.result and not joins):
            return run
        try:
            self.service.submit(parameters, current_client())
        except TooLong as refusal:
            self.too_long.append(str(refusal))
            return Run(RunRef(parameters), None)
        except ServiceError as refusal:
            self.refusals.append(str(refusal))
            return Run(RunRef(parameters), None)
        return self._look_up(ref)

    def _look_up(self, ref: RunRef) -> Run:
        run_id = ref.run_id or ""
        try:
            # The revision is read first, so that it is never newer than the snapshot.
            revision, place = self.service.revision(run_id), self.service.place(run_id)
            self.versions.append((run_id, revision, place))
            return Run(ref, self.service.snapshot(run_id), place, stage=self.service.stage(run_id))
        except Damaged as fault:
            return Run(ref, None, damage=str(fault))
        except TableMissing as fault:
            self.faults.append(str(fault))
            self.missing_tables.add(fault.reference)
            return Run(ref, None, unavailable=True)
        except ServiceError as refusal:
            self.refusals.append(str(refusal))
            return Run(ref, None, unavailable=True)

    def _sweep(self, view: View, base: Parameters | None) -> tuple[Run, ...]:
        if view.sweep is None or base is None:
            return ()
        if problem := sweep_problem(view.sweep, base):
            self.faults.append(problem)
            return ()
        return tuple(self._start(point, revive=False) for point in view.sweep.points(base))

    def _equation(self, view: View, state: Parameters | None) -> Equation | None:
        """Only a view's first poll joins or revives one, and only if the link has no id for it."""
        if view.run and not (wants_map(view) or PANELS[view.panel][0] == "share"):
            return None
        try:
            found = equations.linked(self.service, view, state)
            if found is None and state and wants_map(view):
                asked = whole_range(state)
                if self.may_start and (self.first_poll or not self.service.revision(asked.run_id)):
                    self.service.submit(asked, current_client())
                found = equations.look_up(self.service, asked.run_id)
        except (TooLong, ParameterError) as refusal:
            self.too_long.append(str(refusal))
            return None
        except (Damaged, TableMissing) as fault:
            self.faults.append(str(fault))
            return None
        except ServiceError as refusal:
            self.refusals.append(str(refusal))
            return None
        if found and not found.result and not state:
            self.faults.append(f"This server does not have the equation of state {view.eos}.")
        self.versions.append(found and (found.revision, found.place))
        return found

    def _scan(self, view: View, state: Parameters | None, shown: EosJson) -> tuple[Run, ...]:
        """No run has a tail. A link from when the page ran the scan has that of its own run."""
        fluids = [state] if view.diagram and state else []
        fluids += [] if shown["parameters"]["tail"] else [fluid_of(shown)]
        runs = equations.scan_runs(self.service, fluids)
        self.versions.append(len(runs))
        return runs

    def _race(self, parameters: Parameters) -> Race | None:
        try:
            return self.service.race(parameters)
        except ServiceError as refusal:
            self.refusals.append(str(refusal))
            return None
