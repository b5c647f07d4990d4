// The way from one snapshot to the next. Many sweeps lie between them, so following each particle
// would be a blur. But particles are all alike: a disc glides to the nearest place in the next
// snapshot, whichever particle is there, and only those that are left over fade out or in.

/** @import { Disc, Snapshot } from "./snapshot.js" */

const REACH = [NaN, 3.5, 2.2, 1.8]; // of a glide, in mean spacings, by dimension
const UNSEEN = 0.1; // an opacity

/**
 * @param {Snapshot | null} from
 * @param {Snapshot} to
 * @param {boolean} frozen - whether discs keep to their cells
 * @returns {(share: number) => Snapshot} the picture at each share of the way
 */
export function transition(from, to, frozen) {
  if (from?.dimension !== to.dimension) return () => to;
  const paths = pairUp(from, to, frozen);
  const surplus = from.across === to.across ? from.surplus : to.surplus;
  return (share) => {
    if (share >= 1) return to;
    /** @type {(start: number, end: number) => number} */
    const mix = (start, end) => start + share * (end - start);
    const discs = paths.map(([start, end]) => ({
      x: mix(start.x, end.x),
      y: mix(start.y, end.y),
      depth: mix(start.depth, end.depth),
      cell: end.cell,
      opacity: mix(start.opacity, end.opacity),
    }));
    return {
      ...to,
      discs,
      radius: mix(from.radius, to.radius),
      surplus: to.surplus.map((end, cell) => mix(surplus[cell], end)),
    };
  };
}

/**
 * The closest pairs first. Any other disc is paired with an invisible copy of itself.
 * @param {Snapshot} from
 * @param {Snapshot} to
 * @param {boolean} frozen
 * @returns {Disc[][]}
 */
function pairUp(from, to, frozen) {
  const starts = new Set(from.discs.filter((disc) => disc.opacity > UNSEEN));
  const ends = new Set(to.discs);
  const paths = [];
  for (const { start, end } of closePairs([...starts], to, frozen)) {
    if (!starts.has(start) || !ends.has(end)) continue;
    paths.push([start, end]);
    starts.delete(start);
    ends.delete(end);
  }
  for (const disc of starts) paths.push([disc, { ...disc, opacity: 0 }]);
  for (const disc of ends) paths.push([{ ...disc, opacity: 0 }, disc]);
  return paths;
}

/**
 * @param {Disc[]} starts
 * @param {Snapshot} to
 * @param {boolean} frozen
 */
function closePairs(starts, { dimension, across, discs }, frozen) {
  const count = Math.max(discs.length, 1);
  const inSlice = dimension === 3 ? (count * across) ** (-1 / 3) : 0;
  const spacing = dimension === 1 ? across / count : Math.max(count ** -0.5, inSlice);
  const reach = REACH[dimension] * spacing;
  const ends = [...discs].sort((one, other) => one.x - other.x);
  const pairs = [];
  let first = 0;
  for (const start of starts.sort((one, other) => one.x - other.x)) {
    while (first < ends.length && ends[first].x < start.x - reach) first += 1;
    for (let index = first; index < ends.length && ends[index].x < start.x + reach; index += 1) {
      const end = ends[index];
      if ((frozen && end.cell !== start.cell) || (dimension === 1 && end.y !== start.y)) continue;
      const deeper = (end.depth - start.depth) / across;
      const square = (end.x - start.x) ** 2 + (end.y - start.y) ** 2 + deeper ** 2;
      if (square < reach ** 2) pairs.push({ start, end, square });
    }
  }
  return pairs.sort((one, other) => one.square - other.square);
}
