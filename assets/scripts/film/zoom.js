// Draws a run's descent: a row of cells for each level, and the particles beneath the last.

/** @import { ZoomFilm } from "../messages.js" */
/** @import { Reel } from "./player.js" */
import { byId } from "../dom.js";

const LEVEL_MS = 1400; // to play all the frames of one level
const PARTICLE_FRAME_MS = 90;
const ROWS = 4; // on screen at once; higher levels scroll away
const FULL_BAR = 3; // standard deviations from the mean that fill half a cell's height

const spoken = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const amount = (number) => (number < 1e5 ? number.toLocaleString("en") : spoken.format(number));
const signed = new Intl.NumberFormat("en", { notation: "compact", signDisplay: "exceptZero" });

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// The mean of the fluid, and the spread of this level's counts about it.
function scaleOf(step, density) {
  const mean = density * step.volume;
  const squares = step.frames.flat().map((count) => (count - mean) ** 2);
  const spread = Math.sqrt(squares.reduce((sum, square) => sum + square) / squares.length);
  return { mean, spread: spread || 1 };
}

function lattice(step, counts, box, isTop) {
  const { mean, spread } = step.scale;
  const width = box.width / counts.length;
  const middle = box.y + (box.height - 1.3 * box.em) / 2;
  const relative = mean >= 1e4; // such counts differ only in their last digits
  const cells = counts.flatMap((count, index) => {
    const x = index * width;
    const share = Math.max(-1, Math.min(1, (count - mean) / (FULL_BAR * spread)));
    const bar = Math.abs(share) * (middle - box.y);
    const text = relative ? signed.format(Math.round(count - mean)) : String(count);
    const fits = text.length * 0.58 * box.em < width;
    const pair = !isTop && index % 4 > 1 ? "cell other" : "cell";
    return [
      shape("rect", { class: pair, x, y: box.y, width, height: box.height }),
      shape("rect", {
        class: share > 0 ? "more" : "fewer",
        x: x + 0.15 * width,
        y: share > 0 ? middle - bar : middle,
        width: 0.7 * width,
        height: bar,
      }),
      shape(
        "text",
        { class: "count", x: x + width / 2, y: box.y + box.height - 0.35 * box.em },
        fits ? text : "",
      ),
    ];
  });
  const holds =
    box.width > 40 * box.em ? `, mean count ${amount(Number(mean.toPrecision(3)))}` : "";
  const title = `Level ${step.level}: cells of length ${amount(step.volume)}${holds}`;
  return [
    ...cells,
    shape("path", { class: "mean", d: `M0 ${middle}H${box.width}` }),
    label(title, box),
  ];
}

function particles(film, positions, box) {
  const unit = box.width / film.length;
  const cells = film.steps.at(-1).frames[0].length;
  const width = box.width / cells;
  const walls = Array.from({ length: cells }, (_, index) =>
    shape("rect", { class: "cell", x: index * width, y: box.y, width, height: box.height }),
  );
  const [rx, cy] = [unit / 2, box.y + box.height / 2];
  const ry = Math.min(Math.max(rx, box.em / 2), box.height / 2);
  const dots = positions.map((x) =>
    shape("ellipse", { class: "particle", cx: x * unit, cy, rx, ry }),
  );
  return [...walls, ...dots, label("The particles in the cells of level 1", box)];
}

const label = (text, box) =>
  shape("text", { class: "title", x: box.width / 2, y: box.y - 0.4 * box.em }, text);

// From the part of the row above that this row enlarges: `inset` is the share left out each side.
function funnel(box, inset) {
  const [top, edge] = [box.y - box.gap, inset * box.width];
  const points = `${edge},${top} ${box.width - edge},${top} ${box.width},${box.y} 0,${box.y}`;
  return shape("polygon", { class: "funnel", points });
}

function draw(film, depth, frame) {
  const stage = byId("zoom");
  const style = getComputedStyle(stage);
  const em = parseFloat(style.fontSize);
  const width = Math.max(0, stage.clientWidth - 2 * parseFloat(style.paddingLeft));
  const height = Math.max(0, stage.clientHeight - 2 * parseFloat(style.paddingTop));
  if (height < 4 * ROWS * em) return; // not laid out yet: the player draws again on resize
  const gap = 2.2 * em;
  const first = Math.max(0, depth - ROWS + 1);
  const rows = [];
  for (let row = first; row <= depth; row += 1) {
    const y = ((row - first) * height) / ROWS + gap;
    const box = { y, width, height: height / ROWS - gap, gap, em };
    const step = film.steps[row];
    const drawn = step
      ? lattice(step, step.frames.at(row === depth ? frame : -1), box, row === 0)
      : particles(film, film.positions[frame], box);
    if (row > 0) drawn.unshift(funnel(box, step ? 0.25 : 0));
    rows.push(shape("g", { class: row === depth ? "current" : "earlier" }, ...drawn));
  }
  const name = "Particle counts in a window at each level";
  stage.replaceChildren(
    shape("svg", { width, height, role: "img", "aria-label": name }, ...rows),
  );
}

/**
 * @param {ZoomFilm} film
 * @returns {Reel}
 */
export function zoomReel(film) {
  for (const step of film.steps) step.scale = scaleOf(step, film.density);
  const lengths = [...film.steps.map((step) => step.frames.length), film.positions.length];
  const frames = lengths.flatMap((length, depth) =>
    Array.from({ length }, (_, frame) => [depth, frame]),
  );
  const chapters = frames.flatMap(([, frame], index) => (frame === 0 ? [index] : []));
  return {
    length: frames.length,
    opensAt: 0,
    chapters,
    loopFrom: chapters.at(-1),
    hold(index) {
      const [depth] = frames[index];
      return film.steps[depth] ? LEVEL_MS / lengths[depth] : PARTICLE_FRAME_MS;
    },
    draw(index) {
      const [depth, frame] = frames[index];
      draw(film, depth, frame);
      const where = film.steps[depth] ? `Level ${film.steps[depth].level}` : "Particles";
      return `${where}, frame ${frame + 1} of ${lengths[depth]}`;
    },
  };
}
