// This browser's recent runs.

/** @import { RecentRun } from "./messages.js" */
import { byId, element } from "./dom.js";
import { recall, remember } from "./storage.js";

const KEPT = 12;

function stored() {
  const entries = recall("recent");
  return Array.isArray(entries) ? entries.filter((entry) => entry?.link?.startsWith?.("run/")) : [];
}

/** @param {RecentRun | null} entry */
export function addRecent(entry) {
  const others = stored().filter(({ link }) => link !== entry?.link);
  const entries = (entry ? [entry, ...others] : others).slice(0, KEPT);
  remember("recent", entries);
  const items = entries.map(({ label, link }) => {
    const button = element("button", { type: "button", className: "link" }, label);
    Object.assign(button.dataset, { action: "reopen", value: link });
    return element("li", {}, button);
  });
  byId("recent").replaceChildren(...items);
}
