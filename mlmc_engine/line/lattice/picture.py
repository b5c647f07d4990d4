"""A CP table reduced to a size that can be stored and drawn."""

import numpy as np

from mlmc_engine.line.lattice.neighbourhood import row_shape
from mlmc_engine.line.lattice.tables import THIN, Table
from mlmc_engine.result.schema import TableSlice, TableView

MOST_DIFFERENCES = 25  # odd, so that a bin is centred on n_i = n_j
SLICES = (0.0, 0.5)  # how far out along the sampled range of m


def table_view(table: Table, level: int) -> TableView:
    hood, columns = table.hood, 1 << table.hood.column_bits
    counts = table.histogram.reshape(*row_shape(hood), columns).sum(
        axis=0
    )  # [m, S, parity, column]
    outcomes = (np.arange(columns) - columns // 2 + 0.5) * hood.column_width - 0.5
    differences = 2 * outcomes + np.arange(2)[:, None]  # [parity, column]

    # Beyond width 1, a bin must take as many even differences as odd ones, in whole columns.
    extent = np.abs(differences[counts.any(axis=(0, 1))]).max(initial=1)
    half = min(MOST_DIFFERENCES // 2, int(extent))
    unit = 2 * hood.column_width
    width = 1 if extent <= half else unit * np.ceil(extent / half / unit)
    half = int(np.ceil(extent / width))
    distance = np.abs(differences.reshape(-1, 1) / width - np.arange(-half, half + 1))
    grouping = (distance < 0.5) + 0.5 * (distance == 0.5)  # [parity and column, bin]

    sampled_m = np.flatnonzero(counts.any(axis=(1, 2, 3)))
    sums = np.flatnonzero(counts.any(axis=(0, 2, 3)))
    slices = []
    for m_bin in sampled_m[sorted({int(share * len(sampled_m)) for share in SLICES})]:
        rows = np.einsum("sc,cd->sd", counts[m_bin, sums].reshape(len(sums), -1), grouping)
        if m_bin == 0:
            rows = (rows + rows[:, ::-1]) / 2  # a coin decides the side there
        samples = counts[m_bin, sums].sum(axis=(1, 2))
        per_mille = np.rint(1000 * rows / np.maximum(samples, 1)[:, None]).astype(int)
        m = round(float(m_bin / hood.m.scale), 3)
        slices.append(TableSlice(m=m, samples=samples.tolist(), per_mille=per_mille.tolist()))

    used = (table.samples > 0) | (table.flags > 0)
    sum_width = round(1 / float(hood.sums.scale))
    return TableView(
        level=level,
        weights=[round(float(weight), 5) for weight in hood.weights],
        neighbours=2 * len(hood.weights),
        fitted=False,
        origin=0.0,
        rows=int(used.sum()),
        thin_rows=int((used & (table.samples < THIN)).sum()),
        thin_below=THIN,
        sums=(hood.sums.start + (sums + 0.5) * sum_width - 0.5).tolist(),
        differences=(np.arange(-half, half + 1) * float(width)).tolist(),
        slices=slices,
    )
