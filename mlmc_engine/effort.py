"""What `quick`, `standard` and `precise` buy. Work is counted in moves, never in seconds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    replicas: int
    snapshots: int  # of the particles, per replica
    blocks: int  # of lattice sweeps, per level and replica
    light_blocks: int  # the same, where cells are independent
    window_moves: int  # the most that window returns may spend, per level and replica
    cmc_moves: int  # for one CMC relaxation curve


EFFORTS = {
    "quick": Effort(8, 320, 18, 6, window_moves=300_000, cmc_moves=5_000_000),
    "standard": Effort(16, 2048, 72, 24, window_moves=800_000, cmc_moves=30_000_000),
    "precise": Effort(32, 4096, 144, 48, window_moves=1_600_000, cmc_moves=120_000_000),
}
