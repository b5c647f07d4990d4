// Running estimates of ν₁ and ν₂, the variance of a cell's count over its mean.
//
// A closed box lacks the wave k = 0, which adds S(0)·V_k/V to ν_k in an open fluid (Lebowitz and
// Percus 1961). That term is put back, with S at the box's longest waves standing for S(0).

/** @import { Box } from "./box.js" */
/** @import { Particles } from "./particles.js" */
import { cellAt, wrap } from "./box.js";

const LEVELS = [1, 2];
const FEWEST_SAMPLES = 16; // before there is an estimate

export class Fluctuations {
  /** @param {Box} box */
  constructor(box) {
    this.counts = new Int32Array(box.cells ** box.dimension);
    this.samples = 0;
    // Sums since the number of samples was last a power of two, and over the doubling before that.
    // Earlier samples are dropped, since they remember the last state.
    this.newer = noSums();
    this.older = noSums();
  }

  /**
   * @param {Particles} particles
   * @param {() => number} random
   */
  sample(particles, random) {
    const { dimension, cells } = particles.box;
    const longest = longestWaves(particles);
    LEVELS.forEach((level, index) => {
      const across = cells / 2 ** (level - 1);
      const closed = this.#varianceOverMean(particles, across, random);
      this.newer.nu[index] += closed + longest / across ** dimension;
    });
    this.newer.samples += 1;
    this.samples += 1;
    if (Number.isInteger(Math.log2(this.samples))) [this.older, this.newer] = [this.newer, noSums()];
  }

  /** @returns {number[] | null} ν₁ and ν₂ */
  estimate() {
    if (this.samples < FEWEST_SAMPLES) return null;
    const { older, newer } = this;
    return older.nu.map((sum, index) => (sum + newer.nu[index]) / (older.samples + newer.samples));
  }

  /**
   * The grid is shifted at random, which gives a slow fluid fresh samples.
   * @param {Particles} particles
   * @param {number} across - cells along each side
   * @param {() => number} random
   */
  #varianceOverMean({ box, count, x, y, z }, across, random) {
    const cells = across ** box.dimension;
    const counts = this.counts.fill(0, 0, cells);
    const [dx, dy, dz] = [0, 1, 2].map((axis) => (axis < box.dimension ? random() : 0));
    let squares = 0;
    for (let index = 0; index < count; index += 1) {
      const cell = cellAt(wrap(x[index] + dx), wrap(y[index] + dy), wrap(z[index] + dz), across);
      squares += 2 * counts[cell]++ + 1;
    }
    return squares / count - count / cells;
  }
}

const noSums = () => ({ samples: 0, nu: LEVELS.map(() => 0) });

/**
 * The structure factor S(k) at k = 2π over the box's side, averaged over the axes.
 * @param {Particles} particles
 */
function longestWaves({ box, count, x, y, z }) {
  let power = 0;
  for (const axis of [x, y, z].slice(0, box.dimension)) {
    let [real, imaginary] = [0, 0];
    for (const share of axis) {
      real += Math.cos(2 * Math.PI * share);
      imaginary += Math.sin(2 * Math.PI * share);
    }
    power += real ** 2 + imaginary ** 2;
  }
  return power / (count * box.dimension);
}
