// The worker that simulates the fluid and draws it, so that the page and the fluid never wait for
// each other.

/** @import { FluidState } from "../form/state.js" */
/** @import { Style } from "./picture/canvas.js" */
/** @import { Snapshot } from "./picture/snapshot.js" */
/** @import { Moves } from "./simulation/simulation.js" */
import { drawSnapshot } from "./picture/canvas.js";
import { snapshotOf } from "./picture/snapshot.js";
import { transition } from "./picture/transition.js";
import { Simulation } from "./simulation/simulation.js";

/**
 * What the page wants. The style's side is 0 while nobody can see the picture.
 * @typedef {object} Order
 * @property {FluidState} state
 * @property {number} serial - of the state
 * @property {boolean} playing
 * @property {Moves} moves
 * @property {Style} style
 */
/** @typedef {{serial: number, sweeps: number, nu: number[] | null}} Report */

const SWEEPS_PER_SECOND = 200; // at most: a quench then takes a second or two
const BUSY_SHARE = 0.5; // of the time, at most, for the moves
const LONGEST_FRAME_MS = 30; // a longer one earns no more moves
const MOST_BUSY_MS = 8; // in one frame, so that a machine that falls behind can catch up
const TRIALS_AT_ONCE = 100; // between looks at the clock
const GLIDE_MS = 500; // from one snapshot to the next
const ANSWER_MS = 120; // the same, to the first snapshot of a new state
// A paused fluid shows a new state at once, and again when it has had this long to settle.
const SETTLING_MS = 1500;

/** @type {OffscreenCanvas} */
let canvas;
/** @type {Order} */
let order;
/** @type {Simulation} */
let simulation;
/** @type {Snapshot | null} */
let shown = null;
/** @type {Style | null} */
let shownStyle = null;
/** @type {{at: (share: number) => Snapshot, share: number, ms: number}} */
let glide;
let serial = -1;
let settlingMs = 0; // that are left
/** @type {number | null} when the last frame began, or null at rest */
let lastFrame = null;

/** @param {number} ms - of the screen's time */
function simulate(ms) {
  const deadline = performance.now() + Math.min(BUSY_SHARE * ms, MOST_BUSY_MS);
  let trials = (SWEEPS_PER_SECOND * simulation.particles.count * ms) / 1000;
  for (; trials > 0 && performance.now() < deadline; trials -= TRIALS_AT_ONCE) {
    simulation.advance(TRIALS_AT_ONCE, order.moves);
  }
}

/** @param {number} ms */
function glideToPresent(ms) {
  const from = order.playing ? shown : null;
  glide = { at: transition(from, snapshotOf(simulation), order.moves.frozen), share: 0, ms };
  /** @type {Report} */
  const report = { serial, sweeps: simulation.sweeps, nu: simulation.fluctuations.estimate() };
  postMessage(report);
}

function frame() {
  if (!order.style.side) return void (lastFrame = null);
  const now = performance.now();
  const elapsed = now - (lastFrame ?? now);
  const ms = Math.min(elapsed, LONGEST_FRAME_MS);
  if (serial !== order.serial) {
    simulation = new Simulation(order.state, Math.random() * 2 ** 32, simulation?.particles);
    [serial, settlingMs] = [order.serial, SETTLING_MS];
    simulate(LONGEST_FRAME_MS / 2);
    glideToPresent(ANSWER_MS);
  } else if (order.playing) {
    simulate(ms);
    if (glide.share >= 1) glideToPresent(GLIDE_MS);
  } else if (settlingMs > 0) {
    settlingMs -= ms;
    simulate(ms);
    if (settlingMs <= 0) glideToPresent(GLIDE_MS);
  }
  if (order.playing) settlingMs = 0;
  // A paused picture is a true configuration, and not one on the way between two.
  glide.share = order.playing ? glide.share + elapsed / glide.ms : 1;
  const picture = glide.at(glide.share);
  if (picture !== shown || order.style !== shownStyle) drawSnapshot(canvas, picture, order.style);
  [shown, shownStyle] = [picture, order.style];
  lastFrame = order.playing || settlingMs > 0 ? now : null;
  if (lastFrame !== null) requestAnimationFrame(frame);
}

addEventListener("message", (/** @type {MessageEvent<Order | OffscreenCanvas>} */ { data }) => {
  if (data instanceof OffscreenCanvas) return void (canvas = data);
  order = data;
  if (lastFrame !== null) return;
  lastFrame = performance.now();
  requestAnimationFrame(frame);
});
