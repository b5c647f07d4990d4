// Draws a snapshot: its cells, tinted by their counts, and its particles.

/** @import { Snapshot } from "./snapshot.js" */

/**
 * @typedef {object} Style
 * @property {number} side - in CSS pixels
 * @property {number} ratio - of the device's pixels to those
 * @property {Record<string, string>} colours - by their names in theme.css
 */
/** @typedef {OffscreenCanvasRenderingContext2D} Pen */

const DEEPEST_TINT = 0.24; // as in the key, in fluid.css
const GRID_OPACITY = [0.22, 0.4]; // by level
const FINEST_GRID = 10; // pixels in a cell, below which lines would hide the particles
const LEAST_RADIUS = 2; // pixels
const HAZE = 0.7; // how far the back of a slice fades into the card

/**
 * @param {OffscreenCanvas} canvas
 * @param {Snapshot} snapshot
 * @param {Style} style
 */
export function drawSnapshot(canvas, snapshot, style) {
  const pen = /** @type {Pen} */ (canvas.getContext("2d"));
  const pixels = Math.round(style.side * style.ratio);
  if (canvas.width !== pixels || canvas.height !== pixels) canvas.width = canvas.height = pixels;
  pen.setTransform(pixels / style.side, 0, 0, pixels / style.side, 0, 0);
  pen.globalAlpha = 1;
  pen.fillStyle = style.colours.card;
  pen.fillRect(0, 0, style.side, style.side);
  drawCells(pen, snapshot, style);
  drawGrid(pen, snapshot, style);
  drawDiscs(pen, snapshot, style);
  if (snapshot.dimension === 3) drawGrid(pen, snapshot, style); // a full slice would hide it
}

/**
 * @param {Pen} pen
 * @param {Snapshot} snapshot
 * @param {Style} style
 */
function drawCells(pen, { across, surplus }, { side, colours }) {
  const width = side / across;
  surplus.forEach((excess, cell) => {
    if (Math.abs(excess) < 0.05) return; // it would not show, and a thin gas has thousands
    pen.globalAlpha = DEEPEST_TINT * Math.abs(excess);
    pen.fillStyle = excess > 0 ? colours.more : colours.fewer;
    pen.fillRect((cell % across) * width, Math.floor(cell / across) * width, width, width);
  });
}

/**
 * The cells of levels 1 and 2. The rows of a line stand apart.
 * @param {Pen} pen
 * @param {Snapshot} snapshot
 * @param {Style} style
 */
function drawGrid(pen, { dimension, across, radius }, { side, colours }) {
  const width = side / across;
  pen.fillStyle = colours.edge;
  GRID_OPACITY.forEach((opacity, level) => {
    if (width * 2 ** level < FINEST_GRID) return;
    pen.globalAlpha = opacity;
    for (let line = 0; line <= across; line += 2 ** level) {
      const at = Math.min(Math.round(line * width), side - 1);
      pen.fillRect(at, 0, 1, side);
      if (dimension > 1) pen.fillRect(0, at, side, 1);
    }
  });
  if (dimension > 1) return;
  const gap = Math.max(Math.min(width / 3, width - 2 * radius * side), 0);
  pen.globalAlpha = 1;
  pen.fillStyle = colours.card;
  for (let row = 0; row <= across; row += 1) pen.fillRect(0, row * width - gap / 2, side, gap);
  pen.globalAlpha = GRID_OPACITY[1];
  pen.fillStyle = colours.edge;
  for (let row = 0.5; row < across; row += 1) pen.fillRect(0, Math.floor(row * width), side, 1);
}

/**
 * @param {Pen} pen
 * @param {Snapshot} snapshot
 * @param {Style} style
 */
function drawDiscs(pen, { dimension, discs, radius }, { side, colours }) {
  const size = Math.max(radius * side, LEAST_RADIUS);
  /** A disc on the edge of the periodic box shows on both sides. @param {number} share */
  const images = (share) =>
    (dimension === 1 ? [share] : [share, share < 0.5 ? share + 1 : share - 1])
      .map((image) => image * side)
      .filter((at) => -size < at && at < side + size);
  pen.strokeStyle = colours.card;
  for (const disc of discs.sort((one, other) => other.depth - one.depth)) {
    pen.beginPath();
    for (const x of images(disc.x)) {
      for (const y of images(disc.y)) {
        pen.moveTo(x + size, y);
        pen.arc(x, y, size, 0, 2 * Math.PI);
      }
    }
    pen.globalAlpha = disc.opacity;
    if (dimension === 3) {
      pen.fillStyle = colours.card;
      pen.fill();
      pen.stroke();
      pen.globalAlpha = disc.opacity * (1 - HAZE * disc.depth);
    }
    pen.fillStyle = colours.accent;
    pen.fill();
  }
}
