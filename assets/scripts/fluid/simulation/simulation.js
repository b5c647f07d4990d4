// Metropolis Monte Carlo of a fluid whose state may change at any time. It needs no browser.

/** @import { FluidState } from "../../form/state.js" */
/** @import { Particles } from "./particles.js" */
import { boxFor, cellAt, wrap } from "./box.js";
import { Fluctuations } from "./fluctuations.js";
import { OVERLAP, Potential } from "./potential.js";
import { randomNumbers } from "./random.js";
import { startingConfiguration } from "./start.js";

/**
 * @typedef {object} Moves
 * @property {boolean} frozen - compatible Monte Carlo: no particle leaves its level-1 cell
 * @property {boolean} small - no moves to a random far place
 */

const FAR_SHARE = 0.2; // of the moves
const RETRY_SHARE = 0.9; // of the moves of an overlapping particle, after which it moves again
const LONGEST_STEP = 0.6; // along each axis, in diameters
const THIN_GAS_STEP = 0.1; // the same, in mean spacings, if that is more

export class Simulation {
  /**
   * @param {FluidState} state
   * @param {number} seed
   * @param {Particles | null} last - the configuration of the state before this one
   */
  constructor(state, seed, last = null) {
    const { table, diameter, dimension } = state.model;
    const box = boxFor(state);
    this.state = state;
    this.random = randomNumbers(seed);
    this.particles = startingConfiguration(box, new Potential(table), diameter, last, this.random);
    this.fluctuations = new Fluctuations(box);
    const spacing = state.density ** (-1 / dimension);
    const step = Math.max(LONGEST_STEP * diameter, THIN_GAS_STEP * spacing);
    this.longestStep = Math.min(step / box.side, 0.5);
    this.sweeps = 0;
    this.turn = 0; // the particle that moves next
    this.isSample = true; // whether this sweep has been free of overlaps and of frozen moves
  }

  /**
   * @param {number} trials - of one particle each
   * @param {Moves} moves
   */
  advance(trials, moves) {
    for (let trial = 0; trial < trials; trial += 1) {
      const overlapped = this.#tryMove(this.turn, moves);
      if (overlapped || moves.frozen) this.isSample = false;
      if (overlapped && this.random() < RETRY_SHARE) continue;
      this.turn += 1;
      if (this.turn < this.particles.count) continue;
      if (this.isSample) this.fluctuations.sample(this.particles, this.random);
      this.sweeps += 1;
      this.turn = 0;
      this.isSample = true;
    }
  }

  /**
   * @param {number} particle
   * @param {Moves} moves
   * @returns {boolean} whether the particle was found to overlap another
   */
  #tryMove(particle, { frozen, small }) {
    const { particles, random } = this;
    const { dimension, cells } = particles.box;
    const isFar = !frozen && !small && random() < FAR_SHARE;
    // Steps of every length suit a gas, a liquid and a narrow well alike, with nothing to tune.
    const width = isFar ? 1 : 2 * this.longestStep * random() ** 2;
    const fromX = particles.x[particle];
    const fromY = particles.y[particle];
    const fromZ = particles.z[particle];
    const x = wrap(fromX + width * (random() - 0.5));
    const y = dimension > 1 ? wrap(fromY + width * (random() - 0.5)) : 0;
    const z = dimension > 2 ? wrap(fromZ + width * (random() - 0.5)) : 0;
    if (frozen && cellAt(x, y, z, cells) !== particles.cellOf(particle, cells)) return false;

    const before = particles.energyAt(particle, fromX, fromY, fromZ);
    const rise = particles.energyAt(particle, x, y, z) - before;
    const isAccepted = rise <= 0 || random() < Math.exp(-rise / this.state.temperature);
    if (isAccepted) particles.move(particle, x, y, z);
    return before > OVERLAP / 2;
  }
}
