// The map of the equation of state: a click, or the arrow keys and Enter, runs a state.

import { byId } from "./dom.js";
import { visit } from "./navigation.js";

/** @typedef {{uid?: string, x: number[], y: (number | null)[], text?: string[][]}} Trace */
/** @typedef {HTMLElement & {data: Trace[]}} Plot */

const LONG_STEP = 5; // cells, with Shift
/** @type {Record<string, [number, number]>} */
const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @type {number[] | null} */
let cursor = null; // the column and row that the keys have reached

const frame = () => /** @type {HTMLElement} */ (byId("left-graph"));

/** The trace that has a cell for every state. Hard cores have one row, and no temperature. */
function grid() {
  const plot = /** @type {Plot | null} */ (frame().querySelector(".js-plotly-plot"));
  const index = plot?.data?.findIndex((trace) => trace.uid === "states") ?? -1;
  if (!plot || index < 0 || !frame().dataset.address) return null;
  const { x, y, text } = plot.data[index];
  const present = plot.data.find((trace) => trace.uid === "present");
  return { plot, index, x, y: text ? /** @type {number[]} */ (y) : null, text, present };
}

/**
 * @param {number} density
 * @param {number} temperature
 */
export function runState(density, temperature) {
  const found = grid();
  if (!found) return;
  const url = new URL(frame().dataset.address ?? "", location.origin);
  url.searchParams.set("density", String(nearest(found.x, density)[1]));
  if (found.y) url.searchParams.set("temperature", String(nearest(found.y, temperature)[1]));
  // A custom potential's first cell follows the state.
  if (url.searchParams.get("potential") === "custom") url.searchParams.delete("cell");
  visit(url.pathname + url.search);
}

/**
 * @param {number[]} values
 * @param {number} wanted
 * @returns {[number, number]} its index, and the value
 */
function nearest(values, wanted) {
  const gaps = values.map((value) => Math.abs(value - wanted));
  const index = gaps.indexOf(Math.min(...gaps));
  return [index, values[index]];
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const found = grid();
  const step = STEPS[event.key];
  if (!found || event.target !== frame() || !(step || event.key === "Enter")) return;
  event.preventDefault();
  const { plot, index, x, y, text, present } = found;
  const axes = [x, y ?? [1]];
  const start = [present?.x[0], present?.y[0]];
  const from =
    cursor ?? axes.map((axis, k) => nearest(axis, start[k] ?? axis[axis.length >> 1])[0]);
  const stride = event.shiftKey ? LONG_STEP : 1;
  const [column, row] = from.map((at, k) =>
    Math.max(0, Math.min(at + stride * (step?.[k] ?? 0), axes[k].length - 1)),
  );
  cursor = [column, row];
  if (!step) return runState(x[column], axes[1][row]);
  const pointNumber = y ? [row, column] : column;
  /** @type {any} */ (window).Plotly.Fx.hover(plot, [{ curveNumber: index, pointNumber }]);
  const value = text?.[row][column].replace(/<.*?>/g, "") ?? "";
  const state = y ? `Density ${x[column]}, temperature ${y[row]}` : `Density ${x[column]}`;
  /** @type {HTMLElement} */ (byId("map-cursor")).textContent = `${state}. ${value}`;
}

export function startMap() {
  frame().addEventListener("keydown", onKey);
  frame().addEventListener("blur", () => (cursor = null));
}
