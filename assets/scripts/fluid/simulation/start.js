// A first configuration for a new state, which keeps what it can of the last one.

/** @import { Box } from "./box.js" */
/** @import { Potential } from "./potential.js" */
import { wrap } from "./box.js";
import { NOBODY, Particles } from "./particles.js";

const TRIES = 8; // places for a new particle, at most, until one is free
const LEAST_SLACK = 0.02; // of a line's length, which the particles' diameters leave free

/**
 * @param {Box} box
 * @param {Potential} potential
 * @param {number} diameter
 * @param {Particles | null} last
 * @param {() => number} random
 */
export function startingConfiguration(box, potential, diameter, last, random) {
  const particles = new Particles(box, potential);
  if (last?.box.dimension === box.dimension) keep(last, particles, random);
  while (particles.count < box.count) insert(particles, random);
  return box.dimension === 1 ? spreadOut(particles, diameter) : particles;
}

/**
 * A random choice of them, at the same shares of the box's side.
 * @param {Particles} last
 * @param {Particles} particles
 * @param {() => number} random
 */
function keep(last, particles, random) {
  // More than fill a smaller box at their old density would be squeezed into each other.
  const fitting = last.count * (particles.box.side / last.box.side) ** last.box.dimension;
  const wanted = Math.min(particles.box.count, Math.round(fitting));
  for (let index = 0; index < last.count; index += 1) {
    const isKept = random() * (last.count - index) < wanted - particles.count;
    if (isKept) particles.add(last.x[index], last.y[index], last.z[index]);
  }
}

/**
 * @param {Particles} particles
 * @param {() => number} random
 */
function insert(particles, random) {
  let best = { x: 0, y: 0, z: 0, energy: Infinity };
  for (let tried = 0; tried < TRIES && best.energy > 0; tried += 1) {
    const [x, y, z] = [0, 1, 2].map((axis) => (axis < particles.box.dimension ? random() : 0));
    const energy = particles.energyAt(NOBODY, x, y, z);
    if (energy < best.energy) best = { x, y, z, energy };
  }
  particles.add(best.x, best.y, best.z);
}

/**
 * On a line, moves of one particle would take minutes to clear a crowd. So each gap is made at
 * least a diameter, and what the gaps have beyond that shrinks to make room.
 * @param {Particles} crowded
 * @param {number} diameter
 */
function spreadOut({ box, potential, x }, diameter) {
  const least = Math.min(diameter / box.side, (1 - LEAST_SLACK) / box.count);
  const places = x.slice().sort();
  const free = places.map((at, index) =>
    Math.max((places[index + 1] ?? places[0] + 1) - at - least, 0),
  );
  const scale = (1 - least * box.count) / free.reduce((sum, gap) => sum + gap);
  const particles = new Particles(box, potential);
  let at = places[0];
  for (const gap of free) {
    particles.add(at, 0, 0);
    at = wrap(at + least + scale * gap);
  }
  return particles;
}
