// Sliders for the density and the temperature. Each writes to its text field, which alone counts.

/** @import { FieldRange, Texts } from "../messages.js" */
import { byId, element } from "../dom.js";
import { followTexts, watchForm } from "./state.js";

/** @typedef {{to: (value: number) => number, from: (place: number) => number}} Scale */
/**
 * @typedef {object} SliderActions
 * @property {(texts: Texts) => void} write - at each move
 * @property {(texts: Texts) => void} release
 * @property {() => void} rest - a moment after the last release
 */

const STEPS = 100;
const REST_MS = 500; // after the last move, since each arrow key ends one
let resting = 0;

/** @param {SliderActions} actions */
export function startSliders(actions) {
  addSlider("density", { to: (value) => value, from: (place) => place }, actions);
  addSlider("temperature", { to: Math.log, from: Math.exp }, actions);
  addEventListener("popstate", () => clearTimeout(resting));
}

/**
 * @param {"density" | "temperature"} name
 * @param {Scale} scale
 * @param {SliderActions} actions
 */
function addSlider(name, { to, from }, { write, release, rest }) {
  /** @type {HTMLInputElement} */
  const input = element("input", { type: "range", id: `${name}-slider`, min: 0, max: STEPS });
  input.setAttribute("aria-label", `Slide the ${name}`);
  byId(`${name}-slot`)?.append(input);
  /** @type {FieldRange | null} */
  let range = null;
  /** @type {Texts} */
  let texts = {};

  /** @param {number[]} ends */
  function pointedAt([least, most]) {
    const place = to(least) + ((to(most) - to(least)) * input.valueAsNumber) / STEPS;
    return Math.min(Math.max(Number(from(place).toPrecision(2)), least), most);
  }

  input.addEventListener("input", () => {
    if (!range) return;
    clearTimeout(resting);
    texts = { [name]: String(pointedAt(range.slider)) };
    followTexts(texts);
    write(texts);
  });
  input.addEventListener("change", () => {
    release(texts);
    clearTimeout(resting);
    resting = window.setTimeout(rest, REST_MS);
  });
  watchForm(({ model, isFaulty, values: { [name]: value } }) => {
    if (!model && !isFaulty) return; // disabling it meanwhile would take its focus
    range = model && model[name];
    input.disabled = !range;
    if (!range || Number.isNaN(value)) return;
    input.setAttribute("aria-valuetext", String(value));
    if (pointedAt(range.slider) === value) return; // or rounding would pull it from under the hand
    const [low, high] = range.slider.map(to);
    input.valueAsNumber = (STEPS * (to(value) - low)) / (high - low);
  });
}
