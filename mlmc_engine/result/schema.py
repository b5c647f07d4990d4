"""The result JSON. None stands for "not known yet"; no value is ever NaN or infinite."""

from typing import Any, Literal

from typing_extensions import TypedDict

Status = Literal["queued", "running", "done", "cancelled", "failed"]
Source = Literal["particles", "table", "two-phase-formula"]
PhaseState = Literal["one-phase", "two-phase", "undecided"]


class Measured(TypedDict):
    """A mean over replicas, and its standard error."""

    value: float | None
    error: float | None


class Estimate(Measured):
    """A fitted quantity, beside the exact value where there is one."""

    exact: float | None


class Reference(TypedDict):
    """A published value, which is not exact."""

    value: float
    source: str


class BulkEstimate(Estimate):
    """ν∞ from the hierarchy, and what it can be compared with."""

    particles: Measured  # from the particles alone
    reference: Reference | None


class Phase(TypedDict):
    """The verdict. It is undecided until the run is done, unless the fluid is one-dimensional."""

    state: PhaseState
    densities: list[float] | None  # of the gas and the liquid, where there are two phases
    errors: list[float] | None
    reason: str  # a sentence or two; if undecided, on what would decide it


class Structure(TypedDict):
    """g(r) and S(k), averaged over bins centred on r and k. Each bin of k holds a mode."""

    r: list[float]
    g: list[float]
    g_error: list[float] | None
    k: list[float]
    S: list[float]
    S_error: list[float] | None


class Level(TypedDict):
    """The fluctuation ν_k in cells of one size. Moves, seconds and returns sum over replicas."""

    level: int
    volume: float
    nu: float | None
    nu_error: float | None
    nu_exact: float | None
    source: Source | None
    moves: int
    seconds: float
    window_returns: int
    cell: float  # the side; `volume` is cell^dimension
    cumulant: float | None  # 1 − ⟨δn⁴⟩/3⟨δn²⟩², which is 0 for Gaussian counts
    gaussian: bool | None  # in 2D and 3D, for a level from a table: whether that table is Gaussian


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
    """p_k(n): the probability of one count, averaged over a bin of `width` counts centred on n.

    Here and below, counts are measured from `origin`. It is 0 unless a double could not tell the
    counts apart; it is then a whole number near their mean.
    """

    level: int
    volume: float
    origin: float
    width: int | float  # a whole number, which two phases can take beyond 2⁵³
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
    # In 1D, m = Σ_r weights[r − 1]·(n_{i−r} − n_{j+r}). In 2D and 3D, m is the difference between
    # the weighted sums around i and around j, and these are the weights along one axis.
    weights: list[float]
    neighbours: int  # cells that a row looks at: around the pair in 1D, else around each of the two
    fitted: bool  # near coexistence in 2D and 3D, where its rows are not Gaussian
    origin: float  # of a count, so `sums` are measured from twice this
    rows: int  # rows that hold a sample or that the lattice met
    thin_rows: int
    thin_below: int  # a row with fewer samples is flagged thin
    sums: list[float]  # centres of the bins of S
    differences: list[float]  # centres of the bins of n_i − n_j
    slices: list[TableSlice]  # by rising m ≥ 0; negative m is the mirror image


class LevelMap(TypedDict):
    """One configuration of a simulated level in 2D, or one layer of it in 3D: a square of cells."""

    level: int
    origin: float
    counts: list[int]  # with the last axis running fastest


class DescentStep(TypedDict):
    """A window of 16 cells a side, or 8 in 3D. Its middle half is the next step.

    Where no lattice leads to particles, every step shows one window of the particles' own cell.
    Every frame keeps the counts of the previous step's last frame, 2^dimension cells to one.
    """

    level: int
    volume: float
    origin: float
    frames: list[list[int]]  # [frame][cell], with the last axis running fastest


class Descent(TypedDict):
    """From the top lattice down to particles that move in the window of level 1."""

    steps: list[DescentStep]  # top level first
    length: float  # the side of the level-1 window
    # [frame][particle·dimension + axis], from the window's corner. In 1D some particles lie just
    # outside it. In 3D only those in the layer of cells just past the middle of axis 0 are kept.
    positions: list[list[float]]


class ResultJson(TypedDict):
    """A run as the API, the store, the exports and `mlmc run --json` give it."""

    format: int
    id: str
    engine_version: str
    parameters: dict[str, Any]  # their `units` are those of every quantity below
    status: Status
    error: str | None  # why a run failed
    progress: float
    replicas: int  # finished so far
    levels: list[Level]  # always one for each level asked for
    phase: Phase
    nu_inf: BulkEstimate  # where two phases coexist, it and the compressibility have no value
    C: Estimate  # of ν = ν∞ + C/V, which holds in 1D only
    surface: list[float] | None  # ν = ν∞ + surface[0]/h + surface[1]/h² + ..., for cells of side h
    beta_p: Measured
    beta_p_smooth: Measured  # without what the jump of φ at its cutoff adds
    energy: Measured  # potential energy per particle
    compressibility: Measured  # κ = ν∞/ρk_BT, with the particles' ν∞
    structure: Structure | None
    warnings: list[str]
    notes: list[str]  # on how the formula or the table was read
    cmc: list[ParticleRelaxation]  # about 32 cells, then 512, as in the paper's Figure 1
    lattice_cmc: list[LatticeRelaxation]
    distributions: list[Distribution]
    window_distribution: Distribution | None  # the particle number inside fine-level windows
    tables: list[TableView]
    maps: list[LevelMap]  # finest first; there are none in 1D
    descent: Descent | None


class RaceFrame(TypedDict):
    """Each method's ν_k after the same CPU time; None where it has no estimate."""

    seconds: float
    multilevel: list[float | None]  # at the levels that it simulated
    lever_rule: list[float | None]  # at those above, once the counts have split into two phases
    conventional: list[float | None]
    particles: float | None  # ν∞ from the particles alone
    hierarchy: float | None  # ν∞ from the multilevel run


class Race(TypedDict):
    """Conventional against multilevel Monte Carlo. It depends on the machine, so is not stored."""

    volumes: list[float]
    frames: list[RaceFrame]


def footprint(result: ResultJson) -> int:
    """Roughly its bytes as Python objects: 25 kB a level, and 32 a picture's number."""
    film = result["descent"]["positions"] if result["descent"] else []
    cells = sum(len(each["counts"]) for each in result["maps"])
    table = len(result["parameters"].get("table") or "")
    return table + 25_000 * len(result["levels"]) + 32 * (sum(map(len, film)) + cells)
