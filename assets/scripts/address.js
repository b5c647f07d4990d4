// The address bar, which holds the view, and the tab that it marks as open.

import { byId } from "./dom.js";

let panel = "results";
let beforeShare = panel;

const here = () => location.pathname + location.search;

export const root = () => JSON.parse(byId("_dash-config").textContent).requests_pathname_prefix;

export const link = () => here().slice(root().length);

export const openPanel = () => panel;

export const sharedPanel = () => beforeShare;

export function push(href) {
  if (href !== here()) history.pushState(null, "", href);
}

// The server's spelling of the same view, with the ids of its runs: no new history entry.
export function settle(spelling) {
  if (spelling !== link()) history.replaceState(null, "", root() + spelling);
}

export const tabOf = (name) => document.querySelector(`.panel-tab[data-panels~="${name}"]`);

export function markTab(name) {
  panel = name;
  if (tabOf(name).id !== "tab-share") beforeShare = name;
  for (const tab of document.querySelectorAll(".panel-tab")) {
    tab.setAttribute("aria-current", tab === tabOf(name));
  }
  for (const view of byId("method-views").children) {
    view.setAttribute("aria-pressed", view.id === `view-${name}`);
  }
}
