// Keeps the forms consistent with the dimension. layouts/frame/controls.py lists what follows it.

import { byId, setValue } from "../dom.js";

let shown = "1";

const settings = () => JSON.parse(byId("run-form").dataset.dimensions);

// A custom potential has a scale of its own, so its sweeps are these multiples of the form's value.
const MULTIPLES = { density: [0.25, 0.5, 0.75, 1], temperature: [1, 1.25, 1.5, 2] };

export function suggestedSweep(dimension = shown, fresh = {}) {
  const name = byId("sweep-field").value;
  const value = Number((fresh[name] ?? byId(name).value).replace(",", "."));
  if (byId("potential").value !== "custom" || !value) return settings()[dimension].sweeps[name];
  return MULTIPLES[name].map((factor) => Number((factor * value).toPrecision(3))).join(", ");
}

// A hard core has a name of its own in each dimension. Other potentials give undefined.
export const impliedDimension = () =>
  Object.entries(settings()).find(([, { core }]) => core === byId("potential").value)?.[0];

export function matchHardCore() {
  if (impliedDimension()) setValue("potential", settings()[byId("dimension").value].core);
}

// Values still at the last dimension's defaults take the new one's, unless `chosen(name)`.
// It returns those that it changed.
export function followDimension(chosen) {
  const defaults = (dimension) => ({
    temperature: settings()[dimension].state.temperature,
    "sweep-values": suggestedSweep(dimension),
  });
  const before = defaults(shown);
  shown = byId("dimension").value;
  const fresh = {};
  for (const [name, value] of Object.entries(defaults(shown))) {
    const follows = byId(name).value === before[name] && !chosen(name);
    if (follows && value !== before[name]) setValue(name, (fresh[name] = value));
  }
  return fresh;
}
