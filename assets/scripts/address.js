// The address bar holds the view. Every change of view goes through it.
"use strict";

(() => {
  let panel = "results";
  let sharedPanel = panel;

  const here = () => location.pathname + location.search;
  const root = () => JSON.parse(mlmc.byId("_dash-config").textContent).requests_pathname_prefix;

  function go(href) {
    if (href !== here()) history.pushState(null, "", href);
    arrive();
  }

  function arrive() {
    mlmc.notify("message", null);
    mlmc.refresh();
  }

  function follow(href) {
    const before = location.pathname;
    mlmc.forms.forgetEdits();
    go(href);
    // Another run is on its way, and its plots are at the top.
    if (location.pathname !== before) mlmc.byId("headline").scrollIntoView({ block: "nearest" });
  }

  // Unlike Pin, a link to a whole view replaces what has been typed.
  function visit(href) {
    mlmc.refillForms();
    follow(href);
  }

  function markTab(name) {
    panel = name;
    if (name !== "share") sharedPanel = name;
    for (const tab of document.querySelectorAll(".panel-tab")) {
      tab.setAttribute("aria-current", tab.id === `tab-${name}`);
    }
  }

  mlmc.address = {
    root,
    go,
    visit,
    markTab,
    link: () => location.pathname.slice(root().length) + location.search,
    sharedPanel: () => (panel === "share" ? sharedPanel : panel),
    // The server's spelling of the same view, with the ids of its runs: no new history entry.
    settle(link) {
      if (root() + link !== here()) history.replaceState(null, "", root() + link);
    },
  };

  mlmc.actions.go = follow;

  mlmc.actions.set = (assignment) => {
    const [name, value] = assignment.split("=");
    const url = new URL(location.href);
    const current = url.searchParams.get(name) ?? (name === "panel" ? panel : null);
    if (current === value) return arrive();
    // A slice belongs to its level, and a level to its panel.
    const nested = ["panel", "level", "slice"];
    const dropped = value === "share" ? [] : nested.slice(nested.indexOf(name) + 1);
    for (const inner of dropped) url.searchParams.delete(inner);
    url.searchParams.set(name, value);
    if (name === "panel") markTab(value);
    go(url.pathname + url.search);
  };

  addEventListener("popstate", () => {
    mlmc.refillForms();
    arrive();
  });

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[data-view]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    visit(link.pathname + link.search);
  });
})();
