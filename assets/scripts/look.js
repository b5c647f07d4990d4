// The theme and projector mode. They belong to the browser, so links do not carry them.

/** @import { LookChoice } from "./messages.js" */
import { byId } from "./dom.js";
import { recall, remember } from "./storage.js";

const system = matchMedia("(prefers-color-scheme: dark)");
const wide = matchMedia("(min-width: 1700px)"); // as in theme.css

/** @returns {LookChoice} */
function read() {
  const chosen = recall("look") ?? {};
  return {
    dark: Boolean(chosen.dark ?? system.matches),
    projector: Boolean(chosen.projector),
    wide: wide.matches,
  };
}

export const look = read();

export function showLook() {
  for (const name of ["dark", "projector"]) {
    document.documentElement.classList.toggle(name, look[name]);
    byId(name)?.setAttribute("aria-pressed", look[name]);
  }
}

export function toggleLook(name) {
  look[name] = !look[name];
  remember("look", { ...recall("look"), [name]: look[name] });
}

export function followSystemLook(redraw) {
  for (const query of [system, wide]) {
    query.addEventListener("change", () => {
      Object.assign(look, read());
      if (byId("page")) redraw();
    });
  }
}
