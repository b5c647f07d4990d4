// The forms are read as typed; the server does all the parsing.
"use strict";

(() => {
  const edited = new Set(); // since the last submit, so a late reply must not overwrite them
  const values = (id) => Object.fromEntries(new FormData(mlmc.byId(id)));

  function setValue(name, value) {
    const control = mlmc.byId(name);
    if (control.tagName !== "SELECT") mlmc.setProps(name, { value });
    else if ([...control.options].some((option) => option.value === value)) control.value = value;
  }

  // Rods and the ideal gas have neither a temperature nor a cutoff.
  function showPotential(cutoff = mlmc.byId("cutoff").value) {
    const potential = mlmc.byId("potential").value;
    const disabled = !mlmc.byId("run-form").dataset.thermal.split(" ").includes(potential);
    for (const name of ["temperature", "cutoff"]) mlmc.setProps(name, { disabled });
    mlmc.setProps("draft-request", { data: { values: { potential, cutoff }, ...mlmc.look } });
  }

  function showErrors(errors, focus) {
    for (const note of document.querySelectorAll(".field-error")) {
      const name = note.id.replace(/-error$/, "");
      note.textContent = errors[name] ?? "";
      mlmc.byId(name).setAttribute("aria-invalid", name in errors);
      mlmc.byId(name).setAttribute("aria-describedby", note.id);
    }
    if (document.querySelector('#advanced [aria-invalid="true"]')) {
      mlmc.byId("advanced").open = true;
    }
    if (focus) document.querySelector('[aria-invalid="true"]')?.focus();
  }

  function fill(form) {
    for (const [name, value] of Object.entries(form.values)) {
      if (!edited.has(name)) setValue(name, value);
    }
    if (!("potential" in form.values)) return;
    showErrors(form.errors, false);
    showPotential(form.values.cutoff);
  }

  mlmc.forms = {
    fill,
    showErrors,
    showPotential,
    forgetEdits: () => edited.clear(),
    start: () => showErrors({}, false),
  };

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
    mlmc.send(channel, { values: values("run-form"), ...values("sweep-form") });
  });
})();
