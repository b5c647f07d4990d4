// No setting under Advanced is out of sight while it is off its default.

import { byId } from "../dom.js";

let openedForThem = false;

// `fresh` holds values that have just been set. With `reveal`, they came from a link.
export function showAdvanced(fresh = {}, reveal = false) {
  const box = byId("advanced");
  const usual = JSON.parse(box.dataset.defaults);
  if (byId("potential").value === "custom") usual.cell = "";
  const changed = Object.keys(usual)
    .map((name) => [name, (fresh[name] ?? byId(name).value).trim()])
    .filter(([name, value]) => value !== usual[name])
    .map(([name, value]) => (byId(name).tagName === "SELECT" ? value : `${name} ${value}`));
  byId("advanced-changes").textContent = changed.length ? `: ${changed.join(", ")}` : "";
  if (!reveal) return;
  if (changed.length && !box.open) box.open = openedForThem = true;
  else if (!changed.length && openedForThem) box.open = openedForThem = false;
}
