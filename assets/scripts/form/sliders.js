// Sliders for the density and the temperature. Each writes to its text field, which alone counts.

import { byId, element } from "../dom.js";

const STEPS = 100;
const REST_MS = 500; // after the last move, since each arrow key ends one
const SCALES = {
  density: { to: (value) => value, from: (place) => place },
  temperature: { to: Math.log, from: Math.exp },
};
const sliders = new Map();
let resting = null;

export function startSliders(write, run) {
  for (const [name, { from }] of Object.entries(SCALES)) {
    const input = element("input", { type: "range", id: `${name}-slider`, min: 0, max: STEPS });
    input.setAttribute("aria-label", `Slide the ${name}`);
    byId(`${name}-slot`).append(input);
    const slider = { input, ends: [0, 1], limits: [0, Infinity] };
    sliders.set(name, slider);
    input.addEventListener("input", () => {
      const [[low, high], [least, most]] = [slider.ends, slider.limits];
      const value = Number(from(low + ((high - low) * input.value) / STEPS).toPrecision(2));
      const text = String(Math.min(Math.max(value, least), most));
      input.setAttribute("aria-valuetext", text);
      clearTimeout(resting);
      write({ [name]: text });
    });
    input.addEventListener("change", () => {
      resting = setTimeout(run, REST_MS);
    });
  }
}

// From the server's reading of the form. Showing a value never changes it.
export function followDraft(parts) {
  for (const [name, slider] of sliders) {
    const range = parts[`${name}-slot`]["data-range"];
    slider.input.disabled = !range;
    if (!range) continue;
    const numbers = range.split(" ").map(Number);
    const [low, high, place] = numbers.map(SCALES[name].to);
    Object.assign(slider, { ends: [low, high], limits: numbers });
    if (document.activeElement === slider.input) continue; // or a late reply would pull it back
    slider.input.value = (STEPS * (place - low)) / (high - low);
    slider.input.setAttribute("aria-valuetext", numbers[2]);
  }
}
