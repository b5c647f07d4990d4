// The surface's numbers for the sliders' state, and that state on a small map.

/** @import { SmallMap, SurfaceReading } from "./messages.js" */
import { root } from "./address.js";
import { byId } from "./dom.js";
import { shape } from "./film/shapes.js";
import { tableValues } from "./form/custom.js";

/** @typedef {{density: number, temperature: number}} State */

const FLUID = ["potential", "dimension", "cutoff", "formula", "core", "units"];
const [WIDTH, HEIGHT, RADIUS] = [60, 48, 3.5];
const [FIRST_WAIT_MS, LONGEST_WAIT_MS, BACK_OFF] = [1000, 20_000, 1.3]; // while it is unfinished
/** @type {SurfaceReading} */
const BLANK = { phase: "–", pressure: "–", nu: "–", note: "", map: null, final: true };

/** @type {State | null} */
let state = null;
/** @type {SmallMap | null} */
let map = null;
let asking = false; // one request at a time, so that a crowd of sliders cannot swamp the server
let wait = FIRST_WAIT_MS;
let timer = 0;

const part = (/** @type {string} */ name) => /** @type {HTMLElement} */ (byId(`surface-${name}`));

/** @param {State} wanted */
function query({ density, temperature }) {
  const form = new FormData(/** @type {HTMLFormElement} */ (byId("run-form")));
  const fluid = FLUID.map((name) => [name, String(form.get(name) ?? "")]).filter(([, text]) => text);
  const values = { ...Object.fromEntries(fluid), ...tableValues(), density };
  return String(new URLSearchParams(form.has("temperature") ? { ...values, temperature } : values));
}

function drawMap() {
  if (!map || !state) return part("map").replaceChildren();
  const [[, densest], [coldest, hottest]] = [map.density, map.temperature.map(Math.log)];
  const inside = (/** @type {number} */ share) => Math.max(0, Math.min(share, 1));
  const place = (/** @type {number[]} */ [density, temperature]) => [
    WIDTH * inside(density / densest),
    HEIGHT * inside(hottest > coldest ? (hottest - Math.log(temperature)) / (hottest - coldest) : 0.5),
  ];
  const region = (/** @type {number[][]} */ outline, /** @type {string} */ kind) =>
    shape("polygon", { points: outline.map(place).join(" "), class: kind });
  const [cx, cy] = place([state.density, state.temperature]);
  const name = "The state in the plane of density and temperature";
  part("map").replaceChildren(
    shape(
      "svg",
      { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": name },
      shape("rect", { width: WIDTH, height: HEIGHT }),
      region(map.critical, "critical"),
      region(map.coexistence, "coexistence"),
      shape("circle", { cx, cy, r: RADIUS }),
    ),
  );
}

/** @param {SurfaceReading} reading */
function show(reading) {
  for (const name of /** @type {const} */ (["phase", "pressure", "nu", "note"])) {
    part(name).textContent = reading[name];
  }
  part("note").title = reading.note; // it has room for one line
  map = reading.map;
  drawMap();
}

async function ask() {
  clearTimeout(timer);
  if (asking || !state || document.hidden) return;
  asking = true;
  const asked = query(state);
  /** @type {SurfaceReading | null} */
  const reading = await fetch(`${root()}_surface?${asked}`)
    .then((reply) => (reply.ok ? reply.json() : Promise.reject(new Error(reply.statusText))))
    .catch(() => ({ ...BLANK, map, note: "The server is not answering.", final: false }));
  asking = false;
  show(reading ?? BLANK);
  if (asked !== query(state)) return void ask();
  if (!reading || reading.final) return;
  timer = window.setTimeout(ask, wait);
  wait = Math.min(wait * BACK_OFF, LONGEST_WAIT_MS);
}

// Call it too when a run has ended, which may have left the server idle.
export function readSurface() {
  wait = FIRST_WAIT_MS;
  void ask();
}

export function startSurface() {
  document.addEventListener("fluid-state", (event) => {
    state = /** @type {CustomEvent<State>} */ (event).detail;
    drawMap();
    readSurface();
  });
  document.addEventListener("visibilitychange", readSurface);
}
