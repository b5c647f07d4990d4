"""`mlmc run`, `eos`, `phases`, `exact` and `cmc`, and the parser that all commands share."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Sequence
from typing import TypeVar

import mlmc_engine
from mlmc_engine import exact
from mlmc_engine.analysis.phase_scan import without_diagram
from mlmc_engine.cli import console, flags, interrupts, reports
from mlmc_engine.jobs.commands import add_commands
from mlmc_engine.jobs.errors import ServiceError
from mlmc_engine.jobs.options import MAX_THREADS
from mlmc_engine.parameters import ParameterError, Parameters, read_field
from mlmc_engine.parameters.eos import LISTS, OF_ONE_RUN, EosParameters
from mlmc_engine.parameters.fields import CELLS
from mlmc_engine.parameters.kinds import NumberField
from mlmc_engine.parameters.version import ENGINE_VERSION
from mlmc_engine.result import export
from mlmc_engine.result.eos import export as eos_export
from mlmc_engine.result.eos.schema import EosJson
from mlmc_engine.result.schema import ResultJson
from mlmc_engine.runner import tasks
from mlmc_engine.runner.eos import compute

Printed = TypeVar("Printed", ResultJson, EosJson)

_THREADS = NumberField("Threads", "", default=None, low=1, high=MAX_THREADS, whole=True)


def main(argv: Sequence[str] | None = None) -> int:
    console.spell_out_missing_characters()
    try:
        args = _parser().parse_args(
            flags.with_formula_as_value(sys.argv[1:] if argv is None else argv)
        )
        status = args.handler(args)
        sys.stdout.flush()
    except (ParameterError, argparse.ArgumentTypeError, ServiceError) as error:
        print(f"mlmc: {error}", file=sys.stderr)
        return 1 if isinstance(error, ServiceError) else console.BAD_INPUT
    except OSError as error:
        return _give_up_on_output(error)
    return status


def _give_up_on_output(error: OSError) -> int:
    # Python flushes stdout again as it exits, which would fail a second time.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if isinstance(error, BrokenPipeError):
        return console.PIPE_CLOSED
    print(f"mlmc: {error}", file=sys.stderr)
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = console.Parser(
        prog="mlmc", description="Multilevel Monte Carlo for fluids in 1D, 2D and 3D."
    )
    parser.add_argument("--version", action="version", version=f"engine {ENGINE_VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    parser.set_defaults(
        handler=lambda _: parser.error(f"choose a command: {', '.join(commands.choices)}")
    )

    run = commands.add_parser("run", help="simulate the hierarchy, and print ν at each level")
    eos = commands.add_parser("eos", help="fit the fluid's equation of state, and print states")
    phases = commands.add_parser(
        "phases", help="scan the temperature for coexistence and the critical point, in 2D or 3D"
    )
    _add_states(eos)
    for command, handler, what, row in (
        (run, _run, "result", "level"),
        (eos, _eos, "result", "state"),
        (phases, _phases, "diagram", "level"),
    ):
        flags.add_parameters(command, without=OF_ONE_RUN if command is eos else ())
        command.add_argument("--threads", metavar="N", help="(default: one for each core)")
        formats = command.add_mutually_exclusive_group()
        formats.add_argument("--json", action="store_true", help=f"print the whole {what} as JSON")
        formats.add_argument("--csv", action="store_true", help=f"print one row a {row} as CSV")
        command.set_defaults(handler=handler)

    exact = commands.add_parser(
        "exact", help="print the exact βP, ν∞ and ν, or published values for hard disks and spheres"
    )
    cmc = commands.add_parser("cmc", help="print the relaxation of compatible Monte Carlo")
    for command, handler in ((exact, _exact), (cmc, _cmc)):
        flags.add_parameters(command)
        command.add_argument("--json", action="store_true", help="print JSON instead of a table")
        command.set_defaults(handler=handler)
    cmc.add_argument(
        "--cells", default=CELLS.default, metavar="M", help="level-1 cells (default: %(default)s)"
    )
    add_commands(commands)
    return parser


def _add_states(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group(
        "states", "Every combination is a state, and the range grows to hold them."
    )
    helps = {
        "density": "(default: about ten, over the range)",
        "temperature": "(default: about six, over the range)",
        "pressure": "in place of the density: an energy per volume, but in 3D atm in real units, "
        "and bar in metal and gromacs units",
    }
    for name, words in helps.items():
        group.add_argument(*flags.spellings(name), nargs="+", metavar="LIST", help=words)
    command.add_argument(
        "--tail",
        action="store_true",
        help="add the long-range correction, for lennard-jones or a formula",
    )


def _parameters(args: argparse.Namespace, without: Sequence[str] = ()) -> Parameters:
    """How they were read is said at once, while a wrong run can still be stopped."""
    parameters = flags.read_parameters(args, without)
    for note in parameters.notes:
        print(f"Note: {note}", file=sys.stderr)
    return parameters


def _threads(args: argparse.Namespace) -> int | None:
    return None if args.threads is None else read_field("threads", _THREADS, args.threads)


def _print_result(
    args: argparse.Namespace,
    result: Printed,
    as_csv: Callable[[Printed], str],
    report: Callable[[Printed], str],
) -> None:
    if args.json or args.csv:
        print(export.to_json(result) if args.json else as_csv(result), end="")
    else:
        print(report(result))
    for warning in result["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)


@interrupts.exit_at_once_on_ctrl_c()
def _run(args: argparse.Namespace) -> int:
    parameters, threads = _parameters(args), _threads(args)
    result = mlmc_engine.run(parameters, progress=True, threads=threads).to_dict()
    _print_result(args, result, export.to_csv, reports.run_report)
    return 0


@interrupts.exit_at_once_on_ctrl_c()
def _eos(args: argparse.Namespace) -> int:
    lists = {name: " ".join(getattr(args, name) or []) for name in LISTS}
    asked = EosParameters.of(_parameters(args, OF_ONE_RUN), args.tail, **lists)
    result = compute(asked, True, _threads(args), None).to_dict()
    _print_result(args, result, eos_export.to_csv, reports.eos_report)
    return 0 if any(state["phase"] for state in result["states"]) else console.BAD_INPUT


@interrupts.exit_at_once_on_ctrl_c()
def _phases(args: argparse.Namespace) -> int:
    parameters, threads, told = _parameters(args), _threads(args), set()

    def show(so_far: mlmc_engine.PhaseDiagram) -> None:
        (new,) = (result for result in so_far.runs if result.parameters not in told)
        told.add(new.parameters)
        words = export.verdict_words(new.to_dict())
        print(f"T = {new.parameters.temperature:g}. {words}.", file=sys.stderr)

    if not without_diagram(parameters):
        print("Scanning: about a dozen runs, in some minutes.", file=sys.stderr)
    diagram = mlmc_engine.phase_diagram(parameters, progress=show, threads=threads)
    if args.json:
        print(json.dumps(diagram.to_dict()))
    elif args.csv and diagram.runs:
        print(export.to_csv(*(result.to_dict() for result in diagram.runs)), end="")
    else:
        print(reports.diagram_report(diagram), file=sys.stderr if args.csv else sys.stdout)
    return 0


def _exact(args: argparse.Namespace) -> int:
    parameters = _parameters(args)
    if published := exact.published_values(parameters):
        reference = {"parameters": parameters.to_dict(), "reference": published._asdict()}
        print(
            json.dumps(reference) if args.json else reports.published_report(parameters, published)
        )
        return 0
    solution = exact.solve(parameters)
    levels = [
        {"level": level, "volume": volume, "nu": float(solution.nu(volume))}
        for level, volume in enumerate(parameters.volumes, start=1)
    ]
    slope = solution.C if parameters.dimension == 1 else None
    values = {"beta_p": solution.beta_p, "nu_inf": solution.nu_inf, "C": slope}
    document = {"parameters": parameters.to_dict(), **values, "levels": levels}
    print(json.dumps(document) if args.json else reports.exact_report(parameters, solution))
    return 0


@interrupts.exit_at_once_on_ctrl_c()
def _cmc(args: argparse.Namespace) -> int:
    parameters = _parameters(args)
    curve = tasks.relax(parameters, read_field("cells", CELLS, args.cells))
    document = {"parameters": parameters.to_dict(), **curve}
    print(json.dumps(document) if args.json else reports.relaxation_report(curve))
    return 0
