// The zoom in 2D and 3D: a map of counts beside the one that it enlarges, and last the particles.

import { acrossOf, fits, layer, shape, surplus } from "./shapes.js";

const SHADES = 6; // of depth in a slice; each is one path, so thousands of particles draw quickly
const DEEPEST_TINT = 0.7; // of a cell's colour, so that the count on it stays legible
const COUNT_SHARE = 0.9; // of a cell's width that its count may take
const COUNT_SIZES = [1, 0.85, 0.7]; // in em: the first at which all of a map's counts fit is used
const SPREAD_DIGITS = 25; // the most that one standard deviation may read, so that two digits do

const spoken = new Intl.NumberFormat("en", { notation: "compact", compactDisplay: "long" });
const signed = new Intl.NumberFormat("en", { signDisplay: "exceptZero", maximumFractionDigits: 0 });

// A map's cells are small, so long counts are written as differences in a unit of their own.
const unitOf = ({ spread }) => 10 ** Math.max(0, Math.ceil(Math.log10(spread / SPREAD_DIGITS)));

const countText = (count, scale) =>
  scale.relative ? signed.format((count - scale.mean) / unitOf(scale)) : String(count);

function grid(cells, side, kind) {
  const lines = Array.from({ length: cells + 1 }, (_, index) => (index * side) / cells);
  const d = lines.map((at) => `M${at} 0V${side}M0 ${at}H${side}`).join("");
  return shape("path", { class: kind, d });
}

function counts(film, depth, frame, { side, em }) {
  const { scale, frames } = film.steps[depth];
  const across = acrossOf(film, frames[0]);
  const width = side / across;
  const shown = layer(film, frames.at(frame));
  const texts = shown.map((count) => countText(count, scale));
  const room = COUNT_SHARE * width;
  const size = COUNT_SIZES.find((size) => texts.every((text) => fits(text, size * em, room)));
  const cells = shown.flatMap((count, index) => {
    const [x, y] = [(index % across) * width, Math.floor(index / across) * width];
    const share = surplus(count, scale);
    const tint = { class: share > 0 ? "more" : "fewer", opacity: DEEPEST_TINT * Math.abs(share) };
    const cell = shape("rect", { ...tint, x, y, width, height: width });
    if (!size) return [cell];
    const place = { x: x + width / 2, y: y + width / 2, dy: "0.35em", "font-size": size * em };
    return [cell, shape("text", { class: "count", ...place }, texts[index])];
  });
  const groups = depth > 0 ? [grid(across / 2, side, "walls coarse")] : [];
  const unit = unitOf(scale) > 1 ? `, in units of ${spoken.format(unitOf(scale))}` : "";
  const key = size && scale.relative ? `Count less the mean${unit}` : "";
  const foot = shape("text", { class: "note", x: side / 2, y: side + 1.2 * em }, key);
  return [...cells, grid(across, side, "walls"), ...groups, foot];
}

function particles(film, frame, { side }) {
  const { dimension, length } = film;
  const positions = film.positions[frame];
  const unit = side / length;
  const thickness = length / acrossOf(film);
  const paths = Array(dimension === 3 ? SHADES : 1).fill("");
  const [r, round] = [(unit * film.diameter) / 2, (value) => value.toFixed(1)];
  for (let at = 0; at < positions.length; at += dimension) {
    const [y, x] = positions.slice(at + dimension - 2, at + dimension);
    const height = Math.floor((paths.length * (positions[at] % thickness)) / thickness);
    paths[Math.max(0, Math.min(paths.length - 1, height))] +=
      `M${round(x * unit - r)} ${round(y * unit)}` +
      `a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0`;
  }
  const discs = paths.map((d, index) =>
    shape("path", { class: "discs", d, style: `--near: ${(index + 1) / paths.length}` }),
  );
  // An inner svg clips the particles that straddle the window's edge.
  const clipped = shape("svg", { width: side, height: side }, ...discs);
  return [grid(acrossOf(film), side, "walls"), clipped];
}

function words(film, depth) {
  const step = film.steps[depth];
  if (!step) {
    const note = film.dimension === 3 ? "Fainter ones lie deeper in the slice" : "Drawn to scale";
    return ["The particles in the cells of level 1", note];
  }
  return [film.sizes[depth], `Mean: ${film.means[depth]}`];
}

function pane(film, depth, frame, box, kind) {
  const [title, note] = words(film, depth);
  const { x, y, side, em } = box;
  const drawn = film.steps[depth] ? counts(film, depth, frame, box) : particles(film, frame, box);
  return shape(
    "g",
    { class: `map ${kind}`, transform: `translate(${x} ${y})` },
    shape("rect", { class: "cell", width: side, height: side }),
    ...drawn,
    shape("text", { class: "title", x: side / 2, y: -1.75 * em }, title),
    shape("text", { class: "note", x: side / 2, y: -0.5 * em }, note),
  );
}

// Frames the part of `from` that `to` enlarges: `inset` is the share left out on each side.
function lens(from, to, inset) {
  const [edge, side] = [inset * from.side, (1 - 2 * inset) * from.side];
  const [x, y] = [from.x + edge, from.y + edge];
  const frame = shape("rect", { class: "lens", x, y, width: side, height: side });
  if (to.y !== from.y) return [frame]; // stacked, and the rays would cross the words between
  const d = `M${x + side} ${y}L${to.x} ${to.y}M${x + side} ${y + side}L${to.x} ${to.y + to.side}`;
  return [frame, shape("path", { class: "lens rays", d })];
}

// Two squares, side by side or stacked, whichever makes them larger.
function arrange({ width, height, em }) {
  const [head, foot, gap] = [2.7 * em, 1.4 * em, 3 * em];
  const beside = Math.min((width - gap) / 2, height - head - foot);
  const stacked = Math.min(width, (height - em) / 2 - head - foot);
  const side = Math.max(beside, stacked);
  return [0, 1].map((index) =>
    beside >= stacked
      ? { x: (width - gap) / 2 - side + index * (side + gap), y: head, side, em }
      : { x: (width - side) / 2, y: head + index * (head + side + foot + em), side, em },
  );
}

export function drawMaps(film, depth, frame, stage) {
  const [first, second] = arrange(stage);
  const middle = { ...first, x: (first.x + second.x) / 2 };
  if (depth === 0) return [pane(film, 0, frame, middle, "current")];
  // A map of as many cells enlarges the middle half. Any other shows the same window again.
  const enlarges = film.steps[depth]?.frames[0].length === film.steps[depth - 1].frames[0].length;
  return [
    pane(film, depth - 1, -1, first, "coarser"),
    pane(film, depth, frame, second, "current"),
    ...lens(first, second, enlarges ? 0.25 : 0),
  ];
}
