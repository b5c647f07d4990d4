// One tooltip serves every explained symbol, on hover and on focus.

import { element } from "./dom.js";

const MARGIN = 8;
const tip = element("div", { id: "tooltip", role: "tooltip", hidden: true });
let owner = null;

function hide() {
  owner?.removeAttribute("aria-describedby");
  owner = null;
  tip.hidden = true;
}

function show(term) {
  hide();
  owner = term;
  term.setAttribute("aria-describedby", tip.id);
  document.body.append(Object.assign(tip, { textContent: term.dataset.tip, hidden: false }));
  const box = term.getBoundingClientRect();
  const room = document.documentElement.clientWidth - tip.offsetWidth - MARGIN;
  const fitsBelow = box.bottom + tip.offsetHeight + MARGIN < innerHeight;
  const top = fitsBelow ? box.bottom + MARGIN / 2 : box.top - tip.offsetHeight - MARGIN / 2;
  tip.style.left = `${scrollX + Math.max(MARGIN, Math.min(box.left, room))}px`;
  tip.style.top = `${scrollY + top}px`;
}

function follow({ target, type }) {
  const term = target.closest?.("[data-tip]");
  if (term) show(term);
  else if (type === "focusin" || (target !== tip && owner !== document.activeElement)) hide();
}

export function startTooltips() {
  document.addEventListener("mouseover", follow);
  document.addEventListener("focusin", follow);
  document.addEventListener("focusout", hide);
  document.addEventListener("keydown", ({ key }) => key === "Escape" && hide());
}
