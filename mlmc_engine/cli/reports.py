"""Results as plain-text tables for the terminal."""

from collections.abc import Sequence

from mlmc_engine.exact import ExactSolution
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.digits import UNKNOWN, rounded, with_error
from mlmc_engine.result.schema import Level, ParticleRelaxation, ResultJson


def run_report(result: ResultJson) -> str:
    limit = result["nu_inf"]
    estimate = with_error(limit["value"], limit["error"])
    heading = ["level", "volume", "nu", "exact", "off by", "source"]
    table = _table(heading, [_level_row(level) for level in result["levels"]])
    return f"{table}\n\nν∞ = {estimate}, exact {rounded(limit['exact'], limit['error'])}"


def _level_row(level: Level) -> list[str]:
    nu, error, exact = level["nu"], level["nu_error"], level["nu_exact"]
    return [
        str(level["level"]),
        f"{level['volume']:.12g}",
        with_error(nu, error),
        rounded(exact, error),
        f"{nu / exact - 1:+z.1%}" if nu is not None and exact else UNKNOWN,
        level["source"] or UNKNOWN,
    ]


def exact_report(parameters: Parameters, solution: ExactSolution) -> str:
    rows = [
        [str(level), f"{volume:.12g}", f"{solution.nu(volume):#.5g}"]
        for level, volume in enumerate(parameters.volumes, start=1)
    ]
    limits = f"βP = {solution.beta_p:.5g}, ν∞ = {solution.nu_inf:.5g}, C = {solution.C:.4g}"
    return f"{_table(['level', 'volume', 'nu'], rows)}\n\n{limits}"


def relaxation_report(curve: ParticleRelaxation) -> str:
    points = zip(curve["sweeps"], curve["relaxation"], strict=True)
    table = _table(["sweep", "R"], [[str(sweep), f"{value:z.3f}"] for sweep, value in points])
    return (
        f"{table}\n\nτ_eq = {with_error(curve['tau'], curve['tau_error'])} sweeps, from the "
        f"{curve['quantity']} of {curve['particles']} particles in {curve['cells']} cells"
    )


def _table(heading: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(heading, *rows, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in [heading, *rows])
