// What the picture shows of one configuration, in a square whose side is 1.

/** @import { Simulation } from "../simulation/simulation.js" */

/**
 * @typedef {object} Disc
 * @property {number} x
 * @property {number} y
 * @property {number} depth - below the front of a slice, from 0 to 1
 * @property {number} cell - its index in the picture's grid
 * @property {number} opacity
 */
/**
 * @typedef {object} Snapshot
 * @property {number} dimension
 * @property {number} across - cells along each side
 * @property {number} radius - of a disc
 * @property {Disc[]} discs
 * @property {number[]} surplus - of each cell's count over the mean, from −1 to 1
 */

const FULL_SURPLUS = 2; // standard deviations of an ideal gas's count

/**
 * @param {Simulation} simulation
 * @returns {Snapshot}
 */
export function snapshotOf({ particles, state }) {
  const { dimension, across, cells, count } = particles.box;
  const counts = new Array(across ** 2).fill(0);
  const discs = [];
  for (let index = 0; index < count; index += 1) {
    const cell = particles.cellOf(index, cells);
    if (cell >= counts.length) continue; // behind the slice
    let [x, y] = [particles.x[index], particles.y[index]];
    if (dimension === 1) {
      const row = Math.floor(cell / across);
      [x, y] = [x * across - row, (row + 0.5) / across];
    }
    discs.push({ x, y, depth: particles.z[index] * cells, cell, opacity: 1 });
    counts[cell] += 1;
  }
  const mean = count / cells ** dimension;
  const full = FULL_SURPLUS * Math.sqrt(Math.max(mean, 1));
  return {
    dimension,
    across,
    radius: state.model.diameter / (2 * across * state.cell),
    discs,
    surplus: counts.map((held) => Math.max(-1, Math.min((held - mean) / full, 1))),
  };
}
