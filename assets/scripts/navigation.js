// Going from one view to another. Every change of view goes through the address bar.

import { markTab, openPanel, push, root } from "./address.js";
import { byId, notify } from "./dom.js";
import { forgetEdits } from "./form/forms.js";
import { refresh } from "./poll.js";
import { refillForms } from "./screen.js";

function arrive() {
  notify("message", null);
  refresh();
}

export function go(href) {
  push(href);
  arrive();
}

export function follow(href) {
  const before = location.pathname;
  forgetEdits();
  go(href);
  // Another run is on its way, and its plots are at the top.
  if (location.pathname !== before) byId("headline").scrollIntoView({ block: "nearest" });
}

// Unlike Pin, a link to a whole view replaces what has been typed.
export function visit(href) {
  refillForms();
  follow(href);
}

export function setKey(assignment) {
  const [name, value] = assignment.split("=");
  const url = new URL(location.href);
  const current = url.searchParams.get(name) ?? (name === "panel" ? openPanel() : null);
  if (current === value) return arrive();
  // A slice belongs to its level, and a level to its panel.
  const nested = ["panel", "level", "slice"];
  const isNested = nested.includes(name) && value !== "share";
  const dropped = isNested ? nested.slice(nested.indexOf(name) + 1) : [];
  for (const inner of dropped) url.searchParams.delete(inner);
  url.searchParams.set(name, value);
  if (name === "panel") markTab(value);
  go(url.pathname + url.search);
}

// The pins and the open panel stay, so that an earlier run can join a comparison.
export function reopen(link) {
  const url = new URL(root() + link, location.origin);
  for (const [name, value] of new URLSearchParams(location.search)) {
    if (name === "pin" || name === "panel") url.searchParams.append(name, value);
  }
  visit(url.pathname + url.search);
}

export function startNavigation() {
  addEventListener("popstate", () => {
    refillForms();
    arrive();
  });

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[data-view]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    visit(link.pathname + link.search);
  });
}
