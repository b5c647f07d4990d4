// A configuration in its periodic box, with linked cell lists for finding neighbours.
// Coordinates are shares of the box's side, and stay 0 on the axes that the fluid lacks.

/** @import { Box } from "./box.js" */
/** @import { Potential } from "./potential.js" */
import { cellAt } from "./box.js";

export const NOBODY = -1;
const BINS_PER_PARTICLE = 4; // at most; more would only be empty

export class Particles {
  /**
   * It starts empty.
   * @param {Box} box
   * @param {Potential} potential
   */
  constructor(box, potential) {
    this.box = box;
    this.potential = potential;
    this.count = 0;
    this.x = new Float64Array(box.count);
    this.y = new Float64Array(box.count);
    this.z = new Float64Array(box.count);
    const most = (BINS_PER_PARTICLE * box.count) ** (1 / box.dimension);
    this.bins = Math.floor(Math.min(box.side / potential.range, most)); // along each side
    this.first = new Int32Array(this.bins ** box.dimension).fill(NOBODY);
    this.next = new Int32Array(box.count);
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} z
   */
  add(x, y, z) {
    this.#link(this.count++, x, y, z);
  }

  /**
   * @param {number} particle
   * @param {number} x
   * @param {number} y
   * @param {number} z
   */
  move(particle, x, y, z) {
    const { first, next } = this;
    const bin = this.cellOf(particle, this.bins);
    if (first[bin] === particle) {
      first[bin] = next[particle];
    } else {
      let before = first[bin];
      while (next[before] !== particle) before = next[before];
      next[before] = next[particle];
    }
    this.#link(particle, x, y, z);
  }

  /**
   * @param {number} particle
   * @param {number} cells - along each side
   */
  cellOf(particle, cells) {
    return cellAt(this.x[particle], this.y[particle], this.z[particle], cells);
  }

  /**
   * The energy that a particle would have at a point, with all the others.
   * @param {number} particle
   * @param {number} x
   * @param {number} y
   * @param {number} z
   */
  energyAt(particle, x, y, z) {
    const { bins, first, next, potential, x: xs, y: ys, z: zs } = this;
    const { dimension, side } = this.box;
    const area = side * side;
    const reach = potential.range * potential.range;
    const i = (x * bins) | 0;
    const j = (y * bins) | 0;
    const k = (z * bins) | 0;
    const rows = dimension > 1 ? 1 : 0;
    const layers = dimension > 2 ? 1 : 0;
    let energy = 0;
    for (let c = k - layers; c <= k + layers; c += 1) {
      const imageZ = c < 0 ? -1 : c < bins ? 0 : 1;
      for (let b = j - rows; b <= j + rows; b += 1) {
        const imageY = b < 0 ? -1 : b < bins ? 0 : 1;
        const row = bins * (b - imageY * bins + bins * (c - imageZ * bins));
        for (let a = i - 1; a <= i + 1; a += 1) {
          const imageX = a < 0 ? -1 : a < bins ? 0 : 1;
          for (let other = first[row + a - imageX * bins]; other !== NOBODY; other = next[other]) {
            const dx = xs[other] + imageX - x;
            const dy = ys[other] + imageY - y;
            const dz = zs[other] + imageZ - z;
            const square = area * (dx * dx + dy * dy + dz * dz);
            if (square < reach && other !== particle) energy += potential.energy(square);
          }
        }
      }
    }
    return energy;
  }

  /**
   * @param {number} particle
   * @param {number} x
   * @param {number} y
   * @param {number} z
   */
  #link(particle, x, y, z) {
    const bin = cellAt(x, y, z, this.bins);
    this.x[particle] = x;
    this.y[particle] = y;
    this.z[particle] = z;
    this.next[particle] = this.first[bin];
    this.first[bin] = particle;
  }
}
