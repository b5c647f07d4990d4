// Plotly's legend answers only to the mouse. This lets the keyboard hide and show its entries.

function enable(entry) {
  const toggle = entry.querySelector(".legendtoggle");
  if (!toggle) return;
  toggle.setAttribute("tabindex", 0);
  toggle.setAttribute("role", "button");
  toggle.setAttribute("aria-label", `Show or hide ${entry.textContent}`);
}

// Legends are redrawn at any time, and only the Tab key needs them ready.
export function startLegends() {
  document.addEventListener("keydown", (event) => {
    if (event.key === "Tab") document.querySelectorAll(".legend .traces").forEach(enable);
    if (!event.target.matches(".legendtoggle") || !["Enter", " "].includes(event.key)) return;
    event.preventDefault();
    for (const type of ["mousedown", "mouseup"]) {
      event.target.dispatchEvent(new MouseEvent(type, { bubbles: true }));
    }
  });
}
