"""Today's CPU time, errors and memory, held against an earlier commit's."""

import math
import os
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from benchmarks.earlier import cases
from benchmarks.earlier.cases import Case
from benchmarks.earlier.engines import Run, working_tree
from benchmarks.space.rescaling import Measurement, mean_of_variances, ratio, time_to_one_percent
from validation.report import Section, shown, table, verdict
from validation.space.references import Value, measured

DEGREES_OF_FREEDOM = 7  # of the error bar of a `quick` run, from its eight replicas
NOISE = 2  # standard errors. Without them, an unchanged engine would miss half of its ties
CRITICAL_SHARE = 0.5  # of the earlier CPU time, at most
MEGABYTES = 1000


class Pair(NamedTuple):
    case: Case
    before: list[Run]
    now: list[Run]


class Judgement(NamedTuple):
    word: str
    passed: bool


def compare() -> Section:
    with cases.earlier_engine() as earlier:

        def both(case: Case) -> Pair:
            print(case.name, flush=True)
            return Pair(case, case.runs(earlier), case.runs(working_tree()))

        ordinary = [both(case) for case in cases.ordinary()]
        critical = [both(case) for case in cases.near_critical()]
        standard = [both(case) for case in cases.standard_liquids()]
    memory = _memory(ordinary + critical + standard)
    parts = _ordinary(ordinary), _near_critical(critical), _standard(standard), memory
    texts = [f"The earlier commit is {earlier.commit[:7]}.", *(part.markdown for part in parts)]
    if not os.environ.get(cases.WATER_TABLE):
        texts.append(f"The tabulated liquid is left out, as `{cases.WATER_TABLE}` was not set.")
    return Section("\n\n".join(texts), all(part.passed for part in parts))


def no_larger(now: Value, before: Value) -> Judgement:
    """An excess that noise explains is a tie, which passes."""
    excess = ratio(now, before)
    if excess.value > 1 and math.log(excess.value) <= NOISE * excess.relative_error:
        return Judgement("a tie, within noise", True)
    return Judgement(verdict(excess.value <= 1), excess.value <= 1)


def _ordinary(pairs: Sequence[Pair]) -> Section:
    rows, passed = [], True
    for case, *sides in pairs:
        before, now = map(_seconds_to_one_percent, sides)
        sooner = ratio(before, now)
        met = sooner.value >= case.sooner
        word, met = no_larger(now, before) if case.sooner == 1 else (verdict(met), met)
        passed &= met
        cpu = ", ".join(f"{_cpu(runs).value:.1f} s" for runs in sides)
        rows.append(shown(case.name, cpu, before, now, sooner, f"at least {case.sooner}: {word}"))
    header = ["State", "A run: before, now", "Seconds to 1%, before", "Now", "Times sooner"]
    return Section(table([*header, "Target"], rows), passed)


def _near_critical(pairs: Sequence[Pair]) -> Section:
    rows, passed = [], True
    for case, before, now in pairs:
        share, errors = ratio(_cpu(now), _cpu(before)), (_error(before), _error(now))
        fast, sharp = share.value <= CRITICAL_SHARE, no_larger(errors[1], errors[0])
        passed &= fast and sharp.passed
        times = f"{_cpu(before).value:.1f} s, {_cpu(now).value:.1f} s", f"{share}: {verdict(fast)}"
        sizes = ", ".join(f"{error.value:.1%}" for error in errors)
        rows.append(shown(case.name, *times, sizes, f"{ratio(errors[1], errors[0])}: {sharp.word}"))
    header = ["State", "A run: before, now", f"Ratio, at most {CRITICAL_SHARE}"]
    return Section(table([*header, "Error of ν∞: before, now", "Ratio, at most 1"], rows), passed)


def _standard(pairs: Sequence[Pair]) -> Section:
    rows, passed = [], True
    for case, (before,), (now,) in pairs:
        passed &= (met := now["wall"] <= before["wall"])
        times = f"{before['wall']:.0f} s, {now['wall']:.0f} s: {verdict(met)}"
        errors = (f"{measured(*run['particles']).relative_error:.2%}" for run in (before, now))
        levels = f"{before['levels']:.1%}, {now['levels']:.1%}"
        rows.append(shown(case.name, times, ", ".join(errors), levels))
    header = ["At `standard`", "Wall time: before, now, no longer", "Error of ν∞: before, now"]
    return Section(table([*header, "Largest of a level"], rows), passed)


def _memory(pairs: Sequence[Pair]) -> Section:
    before = max(run["megabytes"] for pair in pairs for run in pair.before)
    now = max(run["megabytes"] for pair in pairs for run in pair.now)
    return Section(
        f"The peak memory of any run was {before:.0f} MB before, and is {now:.0f} MB now. "
        f"Target, under {MEGABYTES} MB: {verdict(now < MEGABYTES)}.",
        now < MEGABYTES,
    )


def _seconds_to_one_percent(runs: Sequence[Run]) -> Value:
    found = [Measurement(measured(*run["particles"]), run["cpu"]) for run in runs]
    return time_to_one_percent(found, DEGREES_OF_FREEDOM)


def _cpu(runs: Sequence[Run]) -> Value:
    seconds = [run["cpu"] for run in runs]
    return Value(fmean(seconds), stdev(seconds) / math.sqrt(len(seconds)))


def _error(runs: Sequence[Run]) -> Value:
    """The root mean square of the relative error of the hierarchy's ν∞."""
    squares = [measured(*run["hierarchy"]).relative_error ** 2 for run in runs]
    variance = mean_of_variances(squares, DEGREES_OF_FREEDOM)
    root = math.sqrt(variance.value)
    return Value(root, root * variance.relative_error / 2)
