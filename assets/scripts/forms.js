// The forms are read as typed; the server does all the parsing.

/** @import { DraftRequest, Form } from "./messages.js" */
import { byId, setProps } from "./dom.js";
import { look } from "./look.js";

const edited = new Set(); // since the last submit, so a late reply must not overwrite them
const values = (id) => Object.fromEntries(new FormData(byId(id)));

function setValue(name, value) {
  const control = byId(name);
  if (control.tagName !== "SELECT") setProps(name, { value });
  else if ([...control.options].some((option) => option.value === value)) control.value = value;
}

// Rods and the ideal gas have neither a temperature nor a cutoff.
export function showPotential(cutoff = byId("cutoff").value) {
  const potential = byId("potential").value;
  const disabled = !byId("run-form").dataset.thermal.split(" ").includes(potential);
  for (const name of ["temperature", "cutoff"]) setProps(name, { disabled });
  /** @type {DraftRequest} */
  const data = { values: { potential, cutoff }, ...look };
  setProps("draft-request", { data });
}

export function showErrors(errors, focus) {
  for (const note of document.querySelectorAll(".field-error")) {
    const name = note.id.replace(/-error$/, "");
    note.textContent = errors[name] ?? "";
    byId(name).setAttribute("aria-invalid", name in errors);
    byId(name).setAttribute("aria-describedby", note.id);
  }
  if (document.querySelector('#advanced [aria-invalid="true"]')) {
    byId("advanced").open = true;
  }
  if (focus) document.querySelector('[aria-invalid="true"]')?.focus();
}

/** @param {Form} form */
export function fillForm(form) {
  for (const [name, value] of Object.entries(form.values)) {
    if (!edited.has(name)) setValue(name, value);
  }
  if (!("potential" in form.values)) return;
  showErrors(form.errors, false);
  showPotential(form.values.cutoff);
}

export const forgetEdits = () => edited.clear();

export function startForms(send) {
  showErrors({}, false);

  document.addEventListener("input", (event) => edited.add(event.target.id));

  document.addEventListener("change", ({ target }) => {
    if (target.id === "potential") {
      setValue("cutoff", ""); // one potential's cutoff is out of range for another
      showPotential("");
    } else if (target.id === "cutoff") {
      showPotential();
    } else if (target.id === "sweep-field") {
      setValue("sweep-values", target.form.dataset[target.value]);
    }
  });

  document.addEventListener("submit", (event) => {
    event.preventDefault();
    edited.clear();
    const channel = event.target.id === "sweep-form" ? "sweep" : "run";
    send(channel, { values: values("run-form"), sweep: values("sweep-form") });
  });
}
