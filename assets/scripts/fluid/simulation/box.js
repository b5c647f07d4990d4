// The periodic box: a whole number of level-1 cells, which holds a few hundred particles.

/** @import { FluidState } from "../../form/state.js" */

/**
 * The picture shows `across` by `across` cells: the plane, a layer of space, or the line in rows.
 * @typedef {object} Box
 * @property {number} dimension
 * @property {number} across - even, so that level-2 cells fill the box too
 * @property {number} cells - along each side of the box
 * @property {number} side
 * @property {number} count - of particles
 */

// By dimension. The usual box stays while it holds a fair number of particles, so that a change of
// density mostly adds to the same picture.
const USUAL_ACROSS = [NaN, 16, 16, 6];
const LEAST_ACROSS = [NaN, 4, 6, 4];
const [FEWEST, MOST] = [200, 1200];

/**
 * @param {FluidState} state
 * @returns {Box}
 */
export function boxFor({ model: { dimension, table }, density, cell }) {
  /** @param {number} across */
  function box(across) {
    const cells = dimension === 1 ? across ** 2 : across;
    const side = cells * cell;
    return { dimension, across, cells, side, count: Math.round(density * side ** dimension) };
  }
  const range = table.r[table.r.length - 1];
  let across = USUAL_ACROSS[dimension];
  while (across > LEAST_ACROSS[dimension] && box(across).count > MOST) across -= 2;
  while (box(across).count < FEWEST || box(across).side < 2 * range) across += 2;
  return box(across);
}

/**
 * The index of the cell that holds a point, in a grid with `cells` along each side.
 * @param {number} x - each coordinate is a share of the box's side, and 0 if there is no such axis
 * @param {number} y
 * @param {number} z
 * @param {number} cells
 */
export const cellAt = (x, y, z, cells) =>
  ((x * cells) | 0) + cells * (((y * cells) | 0) + cells * ((z * cells) | 0));

/**
 * Back into the box, from less than one side away.
 * @param {number} share - of the box's side
 */
export const wrap = (share) => (share < 0 ? (share + 1) % 1 : share < 1 ? share : share - 1);
