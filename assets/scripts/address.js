// The address bar, which holds the view, and the tab that it marks as open.

import { byId } from "./dom.js";

let panel = "results";
let beforeShare = panel;
let moreTabs = false;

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

export function markTab(name) {
  panel = name;
  if (name !== "share") beforeShare = name;
  for (const tab of document.querySelectorAll(".panel-tab")) {
    tab.setAttribute("aria-current", tab.id === `tab-${name}`);
  }
  showMoreTabs(moreTabs);
}

// The open panel's tab is in sight either way.
export function showMoreTabs(shown = !moreTabs) {
  moreTabs = shown;
  byId("more-tabs").setAttribute("aria-expanded", shown);
}
