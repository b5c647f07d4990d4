// Puts a drawing from layouts/screen.py on the page.

/** @import { Screen } from "./messages.js" */
import { markTab, settle, tabOf } from "./address.js";
import { byId, setProps } from "./dom.js";
import { loadFilm } from "./film/player.js";
import { markRun } from "./fluid/fluid.js";
import { fillForm, forgetEdits } from "./form/forms.js";
import { addRecent } from "./recent.js";

const applied = new Map();
/** @type {Screen | null} */
let drawn = null;

export const figureNotes = () => drawn?.notes ?? [];

/** @param {Screen} screen */
export function draw(screen) {
  const focused = document.activeElement;
  if (screen.link !== null) settle(screen.link);
  markTab(screen.panel);
  drawn = screen;
  applyParts(screen.parts);
  markRun(screen.plotted);
  for (const [id, form] of Object.entries(screen.forms)) ifChanged(`${id} values`, form, fillForm);
  ifChanged("film", screen.film, loadFilm);
  ifChanged("recent", screen.recent, addRecent);
  setTimeout(() => keepFocus(focused, screen.panel));
}

export function applyParts(parts) {
  for (const [id, props] of Object.entries(parts)) ifChanged(id, props, () => setProps(id, props));
}

// The next drawing fills the forms again, even with the values that it gave them last time.
export function refillForms() {
  forgetEdits();
  for (const form of document.forms) applied.delete(`${form.id} values`);
}

// Leaving unchanged parts alone keeps focus, selections and a playing film as they are.
function ifChanged(name, value, apply) {
  const text = JSON.stringify(value);
  if (applied.get(name) === text) return;
  applied.set(name, text);
  apply(value);
}

function keepFocus(focused, panel) {
  if (focused.isConnected || document.activeElement !== document.body) return;
  (byId(focused.id) ?? tabOf(panel)).focus({ preventScroll: true });
}
