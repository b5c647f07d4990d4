// The pair potential, looked up in the server's table. Energies are φ/k_B.

/** @import { PairTable } from "../../messages.js" */

// Particles that were just added may overlap. That costs more than any energy in a table, and the
// deeper the more, so that Metropolis moves push them apart and never bring two together again.
export const OVERLAP = 1e30;
const DEEPER = 500; // the cost's square root rises by this much, from contact to coincidence
const BUCKETS = 4096;

export class Potential {
  /** @param {PairTable} table */
  constructor({ r, energy }) {
    this.core = r[0];
    this.range = r[r.length - 1];
    this.squares = Float64Array.from(r, (distance) => distance ** 2);
    this.energies = Float64Array.from(energy);
    this.slopes = this.energies.map(
      (value, row) => (energy[row + 1] - value) / (this.squares[row + 1] - this.squares[row]),
    );
    // The row at which the search starts, for each of equal intervals of r².
    this.firstRows = new Int32Array(BUCKETS + 1);
    this.bucketsPerSquare = BUCKETS / this.range ** 2;
    for (let bucket = 0, row = 0; bucket <= BUCKETS; bucket += 1) {
      while (row < r.length - 2 && this.squares[row + 1] * this.bucketsPerSquare < bucket) row += 1;
      this.firstRows[bucket] = row;
    }
  }

  /** @param {number} square - of a distance within the range */
  energy(square) {
    const { squares } = this;
    if (square < squares[0]) return OVERLAP * (1 + DEEPER * (1 - square / squares[0])) ** 2;
    let row = this.firstRows[(square * this.bucketsPerSquare) | 0];
    while (squares[row + 1] <= square) row += 1;
    return this.energies[row] + this.slopes[row] * (square - squares[row]);
  }
}
