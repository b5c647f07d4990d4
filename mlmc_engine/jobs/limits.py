"""How much unfinished work, and how many tables, the server accepts."""

import math
from collections.abc import Iterable

from mlmc_engine.jobs.errors import Busy, TooLong
from mlmc_engine.jobs.runs import IDLE, Job
from mlmc_engine.parameters.effort import ways_to_shorten
from mlmc_engine.parameters.work import fluid_of

RUNS_PER_CLIENT = 120  # ten sweeps, or a class whose scripts share an address and keep no cookie
SECONDS_PER_CLIENT = 2 * 3600  # of one core: about twice what a sweep of the longest runs needs
RUNS_PER_ADDRESS = 1500  # a class of 100 behind one router, each sweeping 12 runs, needs 1200
RUNS_IN_ALL = 2000  # leaves room for others when one address is at its limit
STARTERS_PER_RUN = 500  # those who come later still see the run, but have no say in Cancel
IDLE_SURFACES = 4  # that wait for the server to have nothing else to do; the oldest makes way
IDLE_SECONDS = 300  # of one core; a longer surface is computed only for someone who asks
TABLE_BYTES = 500 * 10**6  # compressed: 300 tables of the largest size, or 20,000 usual ones
UPLOAD_BYTES = 50 * 10**6  # of those that no run has used yet

_REMEDY = "Wait for some to finish, or cancel them."


def refuse_too_long(new: Job) -> None:
    if new.seconds > SECONDS_PER_CLIENT:
        what, command = ("run", "run") if new.KIND == "run" else ("equation of state", "eos")
        raise TooLong(
            f"This {what} would need about {math.ceil(new.seconds / 60)} minutes of computing, and"
            f" this server allows {SECONDS_PER_CLIENT // 60}. Choose"
            f" {ways_to_shorten(fluid_of(new.parameters))}, or use `mlmc {command}`, which has no"
            " limit."
        )


def admit(new: Job, runs: Iterable[Job]) -> None:
    """Raise Busy if one more run would pass a limit, or TooLong if it would even alone."""
    refuse_too_long(new)
    client = new.starters[0]
    active = [run for run in runs if run.active and run.starters[0] != IDLE]
    own = [run for run in active if run.starters[0].matches(client)]
    if len(own) >= RUNS_PER_CLIENT:
        raise Busy(f"You have {RUNS_PER_CLIENT} unfinished runs, which is the limit. {_REMEDY}")
    if sum(run.seconds for run in [*own, new]) > SECONDS_PER_CLIENT:
        raise Busy(
            f"Your unfinished runs would need more than {SECONDS_PER_CLIENT // 60} minutes of"
            f" computing, which is the limit. {_REMEDY}"
        )
    if sum(run.starters[0].address == client.address for run in active) >= RUNS_PER_ADDRESS:
        raise Busy(
            f"Your network address has {RUNS_PER_ADDRESS} unfinished runs, which is the limit."
            " Wait for some to finish."  # they may be other people's, which one cannot cancel
        )
    if len(active) >= RUNS_IN_ALL:
        raise Busy(f"The queue is full, with {RUNS_IN_ALL} runs. Try again in a minute.")
