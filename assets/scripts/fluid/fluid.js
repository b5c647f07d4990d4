// The live fluid's card: it tells the worker what to simulate, and shows what the worker reports.

/** @import { FluidState, Reading } from "../form/state.js" */
/** @import { PlottedRun } from "../messages.js" */
/** @import { Order, Report } from "./worker.js" */
import { byId, element } from "../dom.js";
import { watchForm } from "../form/state.js";
import { showMarks } from "./marks.js";
import { boxFor } from "./simulation/box.js";

const COLOURS = ["card", "edge", "accent", "more", "fewer"]; // of theme.css
const VIEWS = ["", "A folded line of", "A plane of", "A slice through"]; // by dimension
const NO_VALUE = "…";

const calm = matchMedia("(prefers-reduced-motion: reduce)");
/** @type {HTMLCanvasElement} */
const canvas = element("canvas", { id: "fluid-canvas", role: "img", ariaLabel: "The live fluid" });
const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
const moves = { frozen: false, small: false };

/** @type {FluidState | null} the last one that the form held whole */
let state = null;
let serial = 0;
let playing = !calm.matches;
/** @type {PlottedRun | null} */
let plotted = null;
/** @type {number[] | null} */
let nu = null;

const part = (/** @type {string} */ id) => /** @type {HTMLElement} */ (byId(id));

export function redrawFluid() {
  part("fluid-pause").textContent = playing ? "Pause" : "Play";
  for (const [name, on] of Object.entries(moves)) part(`fluid-${name}`).ariaPressed = String(on);
  if (!state) return;
  const theme = getComputedStyle(canvas);
  const style = {
    side: document.hidden ? 0 : Math.min(canvas.clientWidth, canvas.clientHeight),
    ratio: devicePixelRatio,
    colours: Object.fromEntries(COLOURS.map((name) => [name, theme.getPropertyValue(`--${name}`)])),
  };
  /** @type {Order} */
  const order = { state, serial, playing, moves, style };
  worker.postMessage(order);
}

export function pauseFluid(paused = playing) {
  playing = !paused;
  redrawFluid();
}

/** @param {keyof typeof moves} name */
export function toggleMoves(name) {
  moves[name] = !moves[name];
  redrawFluid();
}

/** @param {PlottedRun | null} run */
export function markRun(run) {
  plotted = run;
  showMarks(plotted, state, nu);
}

/** @param {Omit<Report, "serial">} report */
function showReport(report) {
  nu = report.nu;
  part("live-nu").textContent = nu?.[0].toPrecision(3) ?? NO_VALUE;
  part("live-nu-2").textContent = nu?.[1].toPrecision(3) ?? NO_VALUE;
  part("live-sweeps").textContent = report.sweeps.toLocaleString("en");
  showMarks(plotted, state, nu);
}

/** @param {Reading} reading */
function follow({ model, values, state: typed }) {
  part("fluid").classList.toggle("behind", !typed);
  // A dilute gas can be run, but is too thin or too cold for a few hundred particles.
  for (const name of /** @type {const} */ (["temperature", "density"])) {
    if (model?.[name] && Number.isNaN(values[name])) {
      const { low, high } = model[name];
      part("fluid-caption").textContent = `The live fluid needs a ${name} from ${low} to ${high}`;
    }
  }
  if (!typed) return;
  const isNew = identity(typed) !== (state && identity(state));
  state = typed;
  const { count, dimension } = boxFor(state);
  const view = `${VIEWS[dimension]} ${count.toLocaleString("en")} particles`;
  part("fluid-caption").textContent = view;
  canvas.ariaLabel = `${view}, in cells that are tinted by their counts`;
  if (!isNew) return;
  serial += 1;
  redrawFluid();
  showReport({ sweeps: 0, nu: null });
}

/** @param {FluidState} state */
const identity = ({ model, density, temperature, cell }) =>
  [model.fluid, density, temperature, cell].join();

export function startFluid() {
  part("fluid-stage").append(canvas);
  const offscreen = canvas.transferControlToOffscreen();
  worker.postMessage(offscreen, [offscreen]);
  worker.addEventListener("message", (/** @type {MessageEvent<Report>} */ { data }) => {
    if (data.serial === serial) showReport(data);
  });
  calm.addEventListener("change", () => pauseFluid(calm.matches));
  document.addEventListener("visibilitychange", redrawFluid);
  new ResizeObserver(redrawFluid).observe(canvas);
  watchForm(follow);
}
