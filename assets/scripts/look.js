// The theme and projector mode. They belong to the browser, so links do not carry them.
"use strict";

(() => {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const wide = matchMedia("(min-width: 1700px)"); // as in theme.css

  function read() {
    const chosen = mlmc.recall("look") ?? {};
    mlmc.look = {
      dark: Boolean(chosen.dark ?? system.matches),
      projector: Boolean(chosen.projector),
      wide: wide.matches,
    };
  }

  mlmc.showLook = () => {
    for (const name of ["dark", "projector"]) {
      const on = mlmc.look[name];
      document.documentElement.classList.toggle(name, on);
      mlmc.byId(name)?.setAttribute("aria-pressed", on);
    }
  };

  function redraw() {
    mlmc.showLook();
    mlmc.forms.showPotential();
    mlmc.refresh();
  }

  mlmc.actions.toggle = (name) => {
    mlmc.look[name] = !mlmc.look[name];
    mlmc.remember("look", { ...mlmc.recall("look"), [name]: mlmc.look[name] });
    redraw();
  };

  for (const query of [system, wide]) {
    query.addEventListener("change", () => {
      read();
      if (mlmc.byId("page")) redraw();
    });
  }

  read();
  mlmc.showLook();
})();
