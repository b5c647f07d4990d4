// Keeps the forms consistent with the dimension. layouts/frame/controls.py lists what depends on it.

import { byId, setValue } from "./dom.js";

let shown = "1";

const settings = () => JSON.parse(byId("run-form").dataset.dimensions);

export const suggestedSweep = (dimension = shown) =>
  settings()[dimension].sweeps[byId("sweep-field").value];

// A hard core has a name of its own in each dimension. Other potentials give undefined.
export const impliedDimension = () =>
  Object.entries(settings()).find(([, { core }]) => core === byId("potential").value)?.[0];

export function matchHardCore() {
  if (impliedDimension()) setValue("potential", settings()[byId("dimension").value].core);
}

// Values still at the last dimension's defaults take the new one's, unless `chosen(name)`.
export function followDimension(chosen) {
  const defaults = (dimension) => ({
    temperature: settings()[dimension].temperature,
    "sweep-values": suggestedSweep(dimension),
  });
  const before = defaults(shown);
  shown = byId("dimension").value;
  for (const [name, value] of Object.entries(defaults(shown))) {
    const follows = byId(name).value === before[name] && !chosen(name);
    if (follows && value !== before[name]) setValue(name, value);
  }
}
