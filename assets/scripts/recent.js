// This browser's recent runs.
"use strict";

(() => {
  const KEPT = 12;

  function stored() {
    const entries = mlmc.recall("recent");
    return Array.isArray(entries)
      ? entries.filter((entry) => entry?.link?.startsWith?.("run/"))
      : [];
  }

  mlmc.addRecent = (entry) => {
    const others = stored().filter(({ link }) => link !== entry?.link);
    const entries = (entry ? [entry, ...others] : others).slice(0, KEPT);
    mlmc.remember("recent", entries);
    const items = entries.map(({ label, link }) => {
      const button = mlmc.element("button", { type: "button", className: "link" }, label);
      Object.assign(button.dataset, { action: "reopen", value: link });
      return mlmc.element("li", {}, button);
    });
    mlmc.byId("recent").replaceChildren(...items);
  };

  // The pins and the open panel stay, so that an earlier run can join a comparison.
  mlmc.actions.reopen = (link) => {
    const url = new URL(mlmc.address.root() + link, location.origin);
    for (const [name, value] of new URLSearchParams(location.search)) {
      if (name === "pin" || name === "panel") url.searchParams.append(name, value);
    }
    mlmc.address.visit(url.pathname + url.search);
  };
})();
