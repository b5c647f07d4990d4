"""The result JSON. None stands for "not known yet"; no value is ever NaN or infinite."""

from typing import Any, Literal

from typing_extensions import TypedDict

Status = Literal["queued", "running", "done", "cancelled", "failed"]
Source = Literal["particles", "table"]


class Estimate(TypedDict):
    """A fitted quantity, its standard error over replicas, and the exact value."""

    value: float | None
    error: float | None
    exact: float | None


class Level(TypedDict):
    """The fluctuation ν_k in cells of one length. The last three keys are sums over replicas."""

    level: int
    volume: float
    nu: float | None
    nu_error: float | None
    nu_exact: float | None
    source: Source | None
    moves: int
    seconds: float
    window_returns: int


class Relaxation(TypedDict):
    """R(τ) at each of `sweeps`, and its integral τ_eq, in sweeps."""

    sweeps: list[int]
    relaxation: list[float]
    tau: float
    tau_error: float | None


class ParticleRelaxation(Relaxation):
    """CMC of `particles` particles in `cells` level-1 cells."""

    cells: int
    particles: int
    quantity: Literal["energy", "offset"]  # offset: mean squared distance from the cell's centre


class LatticeRelaxation(Relaxation):
    """CMC on the lattice of `level`, with the counts of the next coarser level held fixed."""

    level: int


class Distribution(TypedDict):
    """p_k(n): the probability of one count, averaged over a bin of `width` counts centred on n."""

    level: int
    volume: float
    width: int
    n: list[float]
    p: list[float]
    p_exact: list[float] | None  # known for hard rods and the ideal gas


class TableSlice(TypedDict):
    """The rows of a CP table that share one bin of the neighbours' weighted sum m."""

    m: float
    samples: list[int]  # one for each of the table's `sums`
    per_mille: list[list[int]]  # [sum][difference]


class TableView(TypedDict):
    """A reduced picture of the first replica's CP table P(n_i − n_j | S = n_i + n_j, m)."""

    level: int
    weights: list[float]  # m = Σ_r weights[r − 1]·(n_{i−r} − n_{j+r})
    rows: int  # rows that hold a sample or that the lattice met
    thin_rows: int
    thin_below: int  # a row with fewer samples is flagged thin
    sums: list[float]  # centres of the bins of S
    differences: list[float]  # centres of the bins of n_i − n_j
    slices: list[TableSlice]  # by rising m ≥ 0; negative m is the mirror image


class DescentStep(TypedDict):
    """A window of 16 cells. Its central 8 cells are the whole of the next finer step.

    Every frame keeps the counts of the previous step's last frame, two cells to one.
    """

    level: int
    volume: float
    frames: list[list[int]]


class Descent(TypedDict):
    """From the top lattice down to particles that move in the window of level 1."""

    steps: list[DescentStep]  # top level first
    length: float  # of the level-1 window
    # [frame][particle], from the window's left edge; some particles lie just outside it
    positions: list[list[float]]


class ResultJson(TypedDict):
    """A run as the API, the store, the exports and `mlmc run --json` give it."""

    format: int
    id: str
    engine_version: str
    parameters: dict[str, Any]
    status: Status
    error: str | None  # why a run failed
    progress: float
    replicas: int  # finished so far
    levels: list[Level]  # always one for each level asked for
    nu_inf: Estimate
    C: Estimate
    warnings: list[str]
    cmc: list[ParticleRelaxation]  # 32 cells, then 512: the sizes of the paper's Figure 1
    lattice_cmc: list[LatticeRelaxation]
    distributions: list[Distribution]
    window_distribution: Distribution | None  # the particle number inside fine-level windows
    tables: list[TableView]
    descent: Descent | None


class RaceFrame(TypedDict):
    """Each method's ν_k after the same CPU time; None where it has no estimate."""

    seconds: float
    multilevel: list[float | None]
    conventional: list[float | None]


class Race(TypedDict):
    """Conventional against multilevel Monte Carlo. It depends on the machine, so is not stored."""

    volumes: list[float]
    frames: list[RaceFrame]
