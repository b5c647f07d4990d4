// The zoom in 1D: a row of cells for each level, and the particles beneath the last.

import { fits, shape, surplus } from "./shapes.js";

const ROWS = 4; // on screen at once; higher levels scroll away

const signed = new Intl.NumberFormat("en", { notation: "compact", signDisplay: "exceptZero" });

const countText = (count, { mean, relative }) =>
  relative ? signed.format(Math.round(count - mean)) : String(count);

function lattice(film, row, counts, box) {
  const { scale } = film.steps[row];
  const width = box.width / counts.length;
  const middle = box.y + (box.height - 1.3 * box.em) / 2;
  const cells = counts.flatMap((count, index) => {
    const x = index * width;
    const share = surplus(count, scale);
    const bar = Math.abs(share) * (middle - box.y);
    const text = countText(count, scale);
    const pair = row > 0 && index % 4 > 1 ? "cell other" : "cell";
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
        fits(text, box.em, width) ? text : "",
      ),
    ];
  });
  const holds = box.width > 40 * box.em ? `, with a mean of ${film.means[row]}` : "";
  return [
    ...cells,
    shape("path", { class: "mean", d: `M0 ${middle}H${box.width}` }),
    label(film.sizes[row] + holds, box),
  ];
}

function particles(film, positions, box) {
  const unit = box.width / film.length;
  const cells = film.steps.at(-1).frames[0].length;
  const width = box.width / cells;
  const walls = Array.from({ length: cells }, (_, index) =>
    shape("rect", { class: "cell", x: index * width, y: box.y, width, height: box.height }),
  );
  const [rx, cy] = [(unit * film.diameter) / 2, box.y + box.height / 2];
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

export function drawRows(film, depth, frame, { width, height, em }) {
  const gap = 2.2 * em;
  const first = Math.max(0, depth - ROWS + 1);
  const rows = [];
  for (let row = first; row <= depth; row += 1) {
    const y = ((row - first) * height) / ROWS + gap;
    const box = { y, width, height: height / ROWS - gap, gap, em };
    const step = film.steps[row];
    const drawn = step
      ? lattice(film, row, step.frames.at(row === depth ? frame : -1), box)
      : particles(film, film.positions[frame], box);
    if (row > 0) drawn.unshift(funnel(box, step ? 0.25 : 0));
    rows.push(shape("g", { class: row === depth ? "current" : "earlier" }, ...drawn));
  }
  return rows;
}
