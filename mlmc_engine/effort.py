"""What `quick`, `standard` and `precise` buy. Work is counted in moves, never in seconds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    replicas: int
    snapshots: int  # of the particles, per replica
    blocks: int  # of lattice sweeps, per level and replica
    window_moves: int  # the most that window returns may spend, per level and replica
    cmc_moves: int  # for one CMC relaxation curve


EFFORTS = {
    "quick": Effort(8, snapshots=256, blocks=12, window_moves=300_000, cmc_moves=4_000_000),
    "standard": Effort(16, snapshots=1536, blocks=30, window_moves=600_000, cmc_moves=20_000_000),
    "precise": Effort(48, snapshots=3072, blocks=60, window_moves=1_200_000, cmc_moves=80_000_000),
}
