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
    "quick": Effort(8, 224, 12, 4, window_moves=200_000, cmc_moves=4_000_000),
    "standard": Effort(16, 1792, 62, 16, window_moves=500_000, cmc_moves=20_000_000),
    "precise": Effort(48, 4096, 128, 32, window_moves=1_000_000, cmc_moves=80_000_000),
}
