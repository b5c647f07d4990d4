// What the other scripts share. Dash loads them in alphabetical order, so this one is first.
"use strict";

const mlmc = {
  // A button with data-action="name" and data-value="value" calls actions[name](value, button).
  actions: {},

  byId: (id) => document.getElementById(id),

  setProps: (id, props) => window.dash_clientside.set_props(id, props),

  // Text is only ever added as text, so nothing from a link or a file can become markup.
  element(tag, properties = {}, ...children) {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  },

  notify(id, text) {
    const box = mlmc.byId(id);
    if (box.textContent === (text ?? "")) return;
    box.replaceChildren(...(text ? [mlmc.element("p", { className: "notice error" }, text)] : []));
    if (text && id === "message") box.scrollIntoView({ block: "nearest" });
  },

  // A browser may refuse storage, or hold something else under our name. The page works anyway.
  recall(name) {
    try {
      return JSON.parse(localStorage.getItem(`mlmc-${name}`));
    } catch {
      return null;
    }
  },

  remember(name, value) {
    try {
      localStorage.setItem(`mlmc-${name}`, JSON.stringify(value));
    } catch {
      // See recall.
    }
  },
};

document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-action]");
  if (button) mlmc.actions[button.dataset.action](button.dataset.value, button);
});
