// Draws the fluid at any zoom: 0 is the particles, k is level k, and in between is on the way.

/** @import { ZoomFilm } from "../messages.js" */
import { acrossOf, layer, surplus } from "../film/shapes.js";

const DEEPEST_TINT = 0.75;
const TINT_UNDER_PARTICLES = 0.3; // of that
const LEGIBLE = 22; // pixels in a cell, from which its count is written
const SHORT_COUNT = 700; // a mean whose counts have three digits at most
const SLOWER = 6; // than the particles' frames, those of a level go by

// Monte Carlo is reversible, so a film played backwards is as true as one played forwards.
function thereAndBack(time, frames) {
  const last = frames.length - 1;
  const place = last && last - Math.abs((time % (2 * last)) - last);
  const first = Math.min(Math.floor(place), last);
  return [frames[first], frames[Math.min(first + 1, last)], place - first];
}

function cells(pen, film, level, side, time, strength) {
  const step = film.steps.find((each) => each.level === level);
  // The first frames still remember the even split, and the particles' cells keep the last.
  const frames = step.frames.slice(level === 1 ? -1 : -3);
  const [before, after, share] = thereAndBack(time / SLOWER, frames);
  const [across, now, next] = [acrossOf(film), layer(film, before), layer(film, after)];
  const [width, alpha] = [side / across, pen.globalAlpha];
  pen.fillStyle = pen.colours.card;
  pen.fillRect(-side / 2, -side / 2, side, side);
  const written = strength === 1 && width >= LEGIBLE && step.scale.mean + step.origin < SHORT_COUNT;
  now.forEach((count, index) => {
    const [x, y] = [index % across, Math.floor(index / across)].map((at) => at * width - side / 2);
    const excess = surplus(count + share * (next[index] - count), step.scale);
    pen.globalAlpha = alpha * strength * DEEPEST_TINT * Math.abs(excess);
    pen.fillStyle = excess > 0 ? pen.colours.more : pen.colours.fewer;
    pen.fillRect(x, y, width, width);
    pen.globalAlpha = alpha;
    pen.fillStyle = pen.colours.ink;
    if (written) pen.fillText(share < 0.5 ? count : next[index], x + width / 2, y + width / 2);
  });
  pen.beginPath();
  for (let line = 0; line <= across; line += 1) {
    const at = line * width - side / 2;
    pen.moveTo(at, -side / 2);
    pen.lineTo(at, side / 2);
    pen.moveTo(-side / 2, at);
    pen.lineTo(side / 2, at);
  }
  pen.globalAlpha = alpha / 2;
  pen.strokeStyle = pen.colours.edge;
  pen.stroke();
  pen.globalAlpha = alpha;
}

function particles(pen, film, side, time) {
  const [before, after, share] = thereAndBack(time, film.positions);
  const unit = side / film.length;
  const radius = (unit * film.diameter) / 2;
  const place = (at) => (before[at] + share * (after[at] - before[at])) * unit - side / 2;
  pen.fillStyle = pen.colours.accent;
  pen.strokeStyle = pen.colours.card;
  for (let at = film.dimension - 2; at < before.length; at += film.dimension) {
    pen.beginPath();
    pen.arc(place(at + 1), place(at), radius, 0, 2 * Math.PI);
    pen.fill();
    if (film.dimension === 3) pen.stroke(); // those of a slice overlap
  }
}

/** @param {ZoomFilm} film - `time` counts its frames */
export function drawFluid(canvas, film, zoom, time, { side, ratio, colours, font }) {
  const pen = Object.assign(canvas.getContext("2d"), { colours });
  const pixels = Math.round(side * ratio);
  if (canvas.width !== pixels || canvas.height !== pixels) canvas.width = canvas.height = pixels;
  pen.setTransform(ratio, 0, 0, ratio, pixels / 2, pixels / 2);
  Object.assign(pen, { font: `11px ${font}`, textAlign: "center", globalAlpha: 1 });
  pen.textBaseline = "middle";

  const [inner, out] = [Math.floor(zoom), zoom % 1];
  if (inner === 0) {
    cells(pen, film, 1, side, time, TINT_UNDER_PARTICLES + (1 - TINT_UNDER_PARTICLES) * out);
    pen.globalAlpha = 1 - out;
    return particles(pen, film, side, time);
  }
  // A level's window is the middle half of the next one's.
  if (out) cells(pen, film, inner + 1, side * 2 ** (1 - out), time, 1);
  pen.globalAlpha = 1 - out;
  cells(pen, film, inner, side * 2 ** -out, time, 1);
}
