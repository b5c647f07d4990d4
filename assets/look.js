// The theme and projector mode. They belong to the browser, so links do not carry them.
"use strict";

(() => {
  const system = matchMedia("(prefers-color-scheme: dark)");

  function read() {
    const chosen = mlmc.recall("look") ?? {};
    mlmc.look = { dark: Boolean(chosen.dark ?? system.matches), projector: Boolean(chosen.projector) };
  }

  mlmc.showLook = () => {
    for (const [name, on] of Object.entries(mlmc.look)) {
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

  system.addEventListener("change", () => {
    read();
    redraw();
  });

  read();
  mlmc.showLook();
})();
