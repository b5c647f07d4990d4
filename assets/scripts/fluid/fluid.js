// The moving fluid beside the results, and its one control, which zooms out level by level.

/** @import { Fluid } from "../messages.js" */
import { root } from "../address.js";
import { byId, element } from "../dom.js";

const RING = 22; // pixels across, around the point that is in view
const COLOURS = ["card", "ink", "edge", "accent", "more", "fewer"]; // of theme.css

const calm = matchMedia("(prefers-reduced-motion: reduce)");
const canvas = element("canvas", { id: "fluid-canvas", role: "img" });
const slider = element("input", { type: "range", id: "fluid-zoom", min: 0, value: 0 });
const animator = new Worker(new URL("./animator.js", import.meta.url), { type: "module" });

/** @type {Fluid | null} */
let fluid = null;
let loaded = {}; // the address of the film that is playing, and the words for its levels
let playing = !calm.matches;

export function redrawFluid() {
  const address = fluid?.film && root() + fluid.film;
  const level = Number(slider.value);
  const style = getComputedStyle(canvas);
  animator.postMessage({
    ...{ address, level, playing, calm: calm.matches, font: style.fontFamily },
    side: Math.min(canvas.clientWidth, canvas.clientHeight),
    ratio: devicePixelRatio,
    colours: Object.fromEntries(COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`)])),
  });
  const ready = address === loaded.address;
  canvas.classList.toggle("stale", !ready); // the last run's stays in view meanwhile
  let words = "Placing the particles…";
  if (address && ready) {
    const index = loaded.sizes.length - Math.max(level, 1);
    const what = level ? loaded.sizes[index] : "The particles, in the cells of level 1";
    words = `${what}. Mean: ${loaded.means[index]}.`;
    const top = loaded.sizes.length;
    if (level > top) words = `Level ${level} has no lattice to show, so this is level ${top}.`;
  }
  byId("fluid-caption").textContent = words;
  slider.setAttribute("aria-valuetext", words);
  canvas.setAttribute("aria-label", words);
  byId("fluid-pause").textContent = playing ? "Pause" : "Play";
}

/** @param {Fluid | null} shown */
export function showFluid(shown) {
  fluid = shown;
  byId("fluid").hidden = !fluid;
  if (fluid) slider.max = fluid.points.length;
  redrawFluid();
}

// The plot of ν, with a ring around the point of the level in view.
export function marked({ figure }) {
  const [x, y] = fluid?.points[Math.max(Number(slider.value), 1) - 1] ?? [];
  if (!y) return { figure };
  const marker = { symbol: "circle-open", size: RING, color: figure.layout.font.color };
  const ring = { type: "scatter", mode: "markers", uid: "ring", name: "In view", x: [x], y: [y] };
  const data = [...figure.data, { ...ring, marker, showlegend: false, hoverinfo: "skip" }];
  return { figure: { ...figure, data } };
}

export function pauseFluid(paused = playing) {
  playing = !paused;
  redrawFluid();
}

export function startFluid(markAgain) {
  byId("fluid-stage").append(canvas);
  byId("fluid-zoom-slot").append(slider);
  const offscreen = canvas.transferControlToOffscreen();
  animator.postMessage({ canvas: offscreen }, [offscreen]);
  animator.addEventListener("message", ({ data }) => {
    loaded = data;
    redrawFluid();
  });
  slider.addEventListener("input", () => {
    markAgain();
    redrawFluid();
  });
  calm.addEventListener("change", () => pauseFluid(calm.matches));
  new ResizeObserver(redrawFluid).observe(canvas);
}
