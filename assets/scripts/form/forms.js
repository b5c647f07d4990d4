// The forms are read as typed; the server does all the parsing.

/** @import { DraftRequest, Form, UploadedTable } from "../messages.js" */
import { showAdvanced } from "./advanced.js";
import * as custom from "./custom.js";
import { followDimension, impliedDimension, matchHardCore, suggestedSweep } from "./dimension.js";
import { byId, setProps, setValue } from "../dom.js";
import { look } from "../look.js";
import { startSliders } from "./sliders.js";
import { followTexts } from "./state.js";

const edited = new Set(); // since the last submit, so a late reply must not overwrite them
const FOLLOWERS = ["potential", "temperature"]; // an edit of the dimension may have changed them
const STATE = ["density", "temperature", "cell"]; // under a custom potential, blank is the default
const DRAFTED = ["dimension", "potential", "density", "temperature", "cell", "cutoff"];
const DRAFTED_IF_CUSTOM = ["formula", "core", "units"];
const typedState = new Set(); // by hand, since the last run started
let wasCustom = false;
let slid = false; // whether a slider started the run on screen

const values = (id) => Object.fromEntries(new FormData(byId(id)));

// Hard cores and the ideal gas have neither a temperature nor a cutoff. `fresh` holds values that
// have just been set, which Dash may not have put in their fields yet.
export function showDraft(fresh = {}) {
  wasCustom = custom.isCustom();
  byId("custom").disabled = byId("custom").hidden = !wasCustom;
  const names = wasCustom ? [...DRAFTED, ...DRAFTED_IF_CUSTOM] : DRAFTED;
  const typed = Object.fromEntries(names.map((name) => [name, fresh[name] ?? byId(name).value]));
  const disabled = !byId("run-form").dataset.thermal.split(" ").includes(typed.potential);
  for (const name of ["temperature", "cutoff"]) setProps(name, { disabled });
  showAdvanced(fresh);
  /** @type {DraftRequest} */
  const data = { values: { ...typed, ...custom.tableValues() }, ...look };
  followTexts(data.values);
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
  const { table = "", section, ...texts } = form.values;
  const fresh = Object.fromEntries(Object.entries(texts).filter(([name]) => !held(name)));
  for (const [name, value] of Object.entries(fresh)) setValue(name, value);
  if (!("potential" in form.values)) return;
  if (!held("formula")) custom.followLink(table, section);
  followDimension((name) => name in fresh || edited.has(name));
  if (custom.isCustom() && !edited.has("sweep-values") && !location.search.includes("sweep=")) {
    setValue("sweep-values", suggestedSweep(undefined, fresh));
  }
  showErrors(form.errors, false);
  showDraft(fresh);
  showAdvanced(fresh, true);
}

export function forgetEdits() {
  edited.clear();
  slid = false;
}

function write(fresh) {
  for (const [name, value] of Object.entries(fresh)) {
    setValue(name, value);
    edited.add(name);
  }
}

function change(fresh) {
  write(fresh);
  showDraft(fresh);
}

// In other units, or at another scale, only what has just been typed still means anything.
const blankState = () =>
  Object.fromEntries(STATE.filter((name) => !typedState.has(name)).map((name) => [name, ""]));

function chooseExample(name) {
  const reduced = byId("units").value === "reduced";
  custom.dropTable();
  showErrors({}, false);
  change({ ...custom.example(name), units: "reduced", ...(reduced ? {} : blankState()) });
  byId("example").value = "";
}

/** @param {UploadedTable} table */
export function useTable(table) {
  custom.acceptFile();
  custom.showTable(table);
  const units = table.units ? { units: table.units } : {};
  change({ formula: "", cutoff: "", core: "", ...units, ...blankState() });
}

function changePotential() {
  const followers = impliedDimension() ? changeDimension(impliedDimension()) : {};
  const fresh = { cutoff: "" }; // one potential's cutoff is out of range for another
  if (wasCustom) {
    const usual = JSON.parse(byId("run-form").dataset.dimensions)[byId("dimension").value].state;
    const foreign = (name) => byId("units").value !== "reduced" || !byId(name).value;
    for (const name of STATE.filter(foreign)) fresh[name] = usual[name];
  } else if (custom.isCustom()) {
    if (!typedState.has("cell")) fresh.cell = "";
    if (!byId("formula").value && !custom.tableValues().table) {
      Object.assign(fresh, custom.example(byId("example").options[1].value));
    }
  }
  write(fresh);
  showDraft({ ...followers, ...fresh });
}

function changeDimension(dimension) {
  setValue("dimension", dimension);
  edited.add("dimension");
  matchHardCore();
  showErrors({}, false); // they give the last dimension's ranges
  return followDimension((name) => edited.has(name));
}

export function startForms(send) {
  showErrors({}, false);

  document.addEventListener("input", ({ target }) => {
    if (target.closest("#advanced")) showAdvanced();
    edited.add(target.id);
    typedState.add(target.id);
    if (target.id === "formula") custom.dropTable();
    const drafted = custom.isCustom() ? [...DRAFTED, ...DRAFTED_IF_CUSTOM] : STATE;
    if (target.tagName === "INPUT" && drafted.includes(target.id)) showDraft();
  });

  const changes = {
    potential: changePotential,
    dimension: (value) => showDraft(changeDimension(value)),
    cutoff: () => showDraft(),
    example: (name) => name && chooseExample(name),
    units: () => change(blankState()),
    section: (section) => custom.sendSection(send, section),
    "sweep-field": () => setValue("sweep-values", suggestedSweep()),
  };
  document.addEventListener("change", ({ target }) => changes[target.id]?.(target.value));

  function submit(form, more = {}) {
    edited.clear();
    const run = { ...values("run-form"), ...custom.tableValues() };
    const request = { values: run, sweep: values("sweep-form"), ...more };
    send(form.id.replace("-form", ""), request, form.querySelector("[type=submit]"));
  }
  document.addEventListener("submit", (event) => {
    event.preventDefault();
    slid = false;
    submit(event.target);
  });
  startSliders({
    write,
    release: showDraft,
    rest() {
      submit(byId("run-form"), { replaces: slid });
      slid = true;
    },
  });
}

// Once a run has started, its state is no longer one that has just been typed.
export const forgetTyping = () => typedState.clear();
