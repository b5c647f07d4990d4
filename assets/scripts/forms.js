// The forms are read as typed; the server does all the parsing.

/** @import { DraftRequest, Form } from "./messages.js" */
import { followDimension, impliedDimension, matchHardCore, suggestedSweep } from "./dimension.js";
import { byId, setProps, setValue } from "./dom.js";
import { look } from "./look.js";

const edited = new Set(); // since the last submit, so a late reply must not overwrite them
const FOLLOWERS = ["potential", "temperature"]; // an edit of the dimension may have changed them
const values = (id) => Object.fromEntries(new FormData(byId(id)));

// Hard cores and the ideal gas have neither a temperature nor a cutoff. `fresh` holds values that
// have just been set, which Dash may not have put in their fields yet.
export function showDraft(fresh = {}) {
  const names = ["dimension", "potential", "density", "cutoff"];
  const typed = Object.fromEntries(names.map((name) => [name, fresh[name] ?? byId(name).value]));
  const disabled = !byId("run-form").dataset.thermal.split(" ").includes(typed.potential);
  for (const name of ["temperature", "cutoff"]) setProps(name, { disabled });
  /** @type {DraftRequest} */
  const data = { values: typed, ...look };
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
  const held = (name) => edited.has(name) || (edited.has("dimension") && FOLLOWERS.includes(name));
  const fresh = Object.fromEntries(Object.entries(form.values).filter(([name]) => !held(name)));
  for (const [name, value] of Object.entries(fresh)) setValue(name, value);
  if (!("potential" in form.values)) return;
  followDimension((name) => name in fresh || edited.has(name));
  showErrors(form.errors, false);
  showDraft(fresh);
}

export const forgetEdits = () => edited.clear();

function changeDimension(dimension) {
  setValue("dimension", dimension);
  edited.add("dimension");
  matchHardCore();
  followDimension((name) => edited.has(name));
  showErrors({}, false); // they give the last dimension's ranges
}

export function startForms(send) {
  showErrors({}, false);

  document.addEventListener("input", ({ target }) => {
    edited.add(target.id);
    if (target.id === "density") showDraft();
  });

  document.addEventListener("change", ({ target }) => {
    if (target.id === "potential") {
      if (impliedDimension()) changeDimension(impliedDimension());
      setValue("cutoff", ""); // one potential's cutoff is out of range for another
      showDraft({ cutoff: "" });
    } else if (target.id === "dimension") {
      changeDimension(target.value);
      showDraft();
    } else if (target.id === "cutoff") {
      showDraft();
    } else if (target.id === "sweep-field") {
      setValue("sweep-values", suggestedSweep());
    }
  });

  document.addEventListener("submit", (event) => {
    event.preventDefault();
    edited.clear();
    const channel = event.target.id === "sweep-form" ? "sweep" : "run";
    send(channel, { values: values("run-form"), sweep: values("sweep-form") });
  });
}
