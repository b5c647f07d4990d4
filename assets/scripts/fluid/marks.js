// The live ν₁ and ν₂ on the plot of ν_k. They are elements laid over the plot, so moving them
// costs Plotly nothing, and no saved figure can hold them.

/** @import { FluidState } from "../form/state.js" */
/** @import { PlottedRun } from "../messages.js" */
import { element } from "../dom.js";

/** @typedef {{type?: string, range?: number[]}} Axis */
/**
 * @typedef {HTMLElement & {
 *   layout?: {xaxis?: Axis, yaxis?: Axis, uirevision?: string},
 *   on?: (event: string, listener: () => void) => void,
 * }} Plot
 */

/** @type {HTMLElement[]} */
const marks = [1, 2].map((level) => element("span", { id: `live-mark-${level}`, hidden: true }));
/** @type {HTMLElement} */
const layer = element("div", { id: "live-marks", ariaHidden: "true" }, ...marks);
const followed = new WeakSet();
/** @type {number[][]} */
let points = [];
let subject = "";

/**
 * They show only against a run of the live fluid's own state.
 * @param {PlottedRun | null} run
 * @param {FluidState | null} state
 * @param {number[] | null} nu
 */
export function showMarks(run, state, nu) {
  const isOwn =
    run &&
    run.fluid === state?.model.fluid &&
    run.density === state.density &&
    run.temperature === state.temperature &&
    run.cell === state.cell;
  points = isOwn && nu ? run.sizes.map((size, index) => [size, nu[index]]) : [];
  subject = run?.subject ?? "";
  place();
}

function place() {
  /** @type {Plot | null} */
  const plot = document.querySelector("#left-plot .js-plotly-plot");
  if (plot?.on && !followed.has(plot)) {
    followed.add(plot);
    plot.on("plotly_afterplot", place);
    plot.closest(".graph")?.append(layer);
  }
  const isDrawn = plot?.layout?.uirevision === subject;
  const area = isDrawn && plot.querySelector(".nsewdrag")?.getBoundingClientRect();
  const origin = layer.getBoundingClientRect();
  marks.forEach((mark, index) => {
    const [size, nu] = points[index] ?? [];
    const [x, y] = [shareOf(plot?.layout?.xaxis, size), shareOf(plot?.layout?.yaxis, nu)];
    mark.hidden = !(area && x >= 0 && x <= 1 && Number.isFinite(y));
    if (!area || mark.hidden) return;
    // One that is off the scale waits at the edge, as an arrow.
    mark.className = y > 1 ? "above" : y < 0 ? "below" : "";
    const left = area.left + x * area.width - origin.left;
    const top = area.bottom - Math.max(0, Math.min(y, 1)) * area.height - origin.top;
    mark.style.translate = `${left}px ${top}px`;
  });
}

/**
 * How far along an axis a value lies.
 * @param {Axis | undefined} axis
 * @param {number} value
 */
function shareOf(axis, value) {
  const [low, high] = axis?.range ?? [];
  return ((axis?.type === "log" ? Math.log10(value) : value) - low) / (high - low);
}
