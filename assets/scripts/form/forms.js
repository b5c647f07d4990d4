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
const SOURCE = ["formula", "table", "section", "columns", "units", "core", "cutoff"];
const READING = ["section", "columns", "units", "core"]; // these bear on how a file is read
const TYPING_MS = 400; // after the last keystroke, before a file is read again
const typedState = new Set(); // by hand, since the last run started
const byHand = new Set(); // and those from before it, until the page itself changes them
let sendRequest = null;
let isNewTable = false; // from its upload until its first sound reading
let isStale = false; // whether the file must be read again before a run
let rereading = null; // the timer for that
let afterReading = null;
let submitted = false; // whether the run that starts next is this form's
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
  if (Object.keys(errors).length) submitted = false;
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

// An error is about the values that were sent. Any part of a potential may be at fault for another.
function forgetErrors(changed) {
  for (const name of SOURCE.includes(changed) ? SOURCE : [changed]) {
    byId(`${name}-error`)?.replaceChildren();
    if (byId(`${name}-error`)) byId(name).setAttribute("aria-invalid", false);
  }
}

/** @param {Form} form */
export function fillForm(form) {
  const held = (name) => edited.has(name) || (edited.has("dimension") && FOLLOWERS.includes(name));
  const { table = "", section, ...texts } = form.values;
  const fresh = Object.fromEntries(Object.entries(texts).filter(([name]) => !held(name)));
  const unitsBefore = byId("units").value;
  for (const [name, value] of Object.entries(fresh)) setValue(name, value);
  if (!("potential" in form.values)) return;
  if (!held("formula")) custom.followLink(table, section, unitsBefore);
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

function change(fresh, followers = {}) {
  write(fresh);
  for (const name of Object.keys(fresh)) for (const set of [typedState, byHand]) set.delete(name);
  showDraft({ ...followers, ...fresh });
}

// In other units, or at another scale, only what has just been typed still means anything.
const blankState = (names = STATE, kept = typedState) =>
  Object.fromEntries(names.filter((name) => !kept.has(name)).map((name) => [name, ""]));

function chooseExample(name) {
  const reduced = byId("units").value === "reduced";
  custom.setAside();
  showErrors({}, false);
  change({ ...custom.example(name), units: "reduced", ...(reduced ? {} : blankState()) });
  byId("example").value = "";
}

// Only what was chosen by hand is sent, so that one file's units never pass to the next.
function choices() {
  const text = (name) => (byHand.has(name) ? byId(name).value : "");
  return { units: text("units"), core: text("core") };
}

export function uploadTable(name, content) {
  clearTimeout(rereading);
  rereading = afterReading = null;
  for (const choice of ["units", "core"]) if (!typedState.has(choice)) byHand.delete(choice);
  sendRequest("table", { ...custom.offerFile(name, content), ...choices() });
}

function readAgain(delay = 0) {
  isStale = true;
  clearTimeout(rereading);
  rereading = setTimeout(() => {
    rereading = null;
    const request = { ...custom.fileAgain(), ...choices() };
    if (custom.hasFileInUse()) sendRequest("table", request, null);
  }, delay);
}

/** @param {UploadedTable} table */
export function useTable(table) {
  if (custom.acceptTable(table)) isNewTable = true;
  if (!custom.hasFileInUse()) return; // a formula has been typed meanwhile
  const units = table.units && table.units !== byId("units").value ? { units: table.units } : {};
  const fresh = table.handle ? forTable(table.units) : { formula: "", ...units };
  change(fresh);
  if (rereading) return;
  const next = afterReading;
  [isStale, afterReading] = [false, null];
  if (table.handle) next?.(fresh);
}

// What the form becomes when a table in these units takes the place of another potential.
function forTable(units) {
  const sameUnits = units === byId("units").value;
  const state = [...STATE, "cutoff"];
  const fresh = {
    formula: "",
    ...(sameUnits ? blankState(isNewTable ? state : [], byHand) : { units, ...blankState(state) }),
    ...blankState(isNewTable ? ["core"] : []),
  };
  isNewTable = false;
  return fresh;
}

export function takeTableBack() {
  const units = custom.unitsOfAside();
  custom.takeBack();
  showErrors({}, false);
  isNewTable = true;
  change(forTable(units));
  if (custom.isRead()) byHand.add("units"); // so that another section is read in them too
  else readAgain();
  byId("table").focus();
}

// An emptied field brings the table back, unless that would change the units unasked.
function followFormula(text) {
  afterReading = null;
  if (text.trim()) custom.setAside();
  else if (custom.unitsOfAside() === byId("units").value) custom.takeBack();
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
    if (!byId("formula").value && !custom.tableValues().table && !custom.hasFileInUse()) {
      Object.assign(fresh, custom.example(byId("example").options[1].value));
    }
    if (typedState.has("cutoff") && byId("cutoff").value) delete fresh.cutoff;
  }
  showErrors({}, false);
  change(fresh, followers);
}

function changeDimension(dimension) {
  setValue("dimension", dimension);
  edited.add("dimension");
  matchHardCore();
  showErrors({}, false); // they give the last dimension's ranges
  return followDimension((name) => edited.has(name));
}

export function startForms(send) {
  sendRequest = send;
  showErrors({}, false);

  document.addEventListener("input", ({ target }) => {
    if (target.closest("#advanced")) showAdvanced();
    edited.add(target.id);
    typedState.add(target.id);
    byHand.add(target.id);
    forgetErrors(target.id);
    if (target.id === "formula") followFormula(target.value);
    if (READING.includes(target.id) && custom.hasFileInUse()) {
      readAgain(target.tagName === "INPUT" ? TYPING_MS : 0);
    }
    const drafted = custom.isCustom() ? [...DRAFTED, ...DRAFTED_IF_CUSTOM] : STATE;
    if (target.tagName === "INPUT" && drafted.includes(target.id)) showDraft();
  });

  const changes = {
    potential: changePotential,
    dimension: (value) => showDraft(changeDimension(value)),
    cutoff: () => showDraft(),
    example: (name) => name && chooseExample(name),
    units: () => change(blankState()),
    "sweep-field": () => setValue("sweep-values", suggestedSweep()),
  };
  document.addEventListener("change", ({ target }) => changes[target.id]?.(target.value));

  function submit(form, more = {}, fresh = {}) {
    if (custom.hasFileInUse() && (isStale || !custom.isRead())) {
      afterReading = (changed) => submit(form, more, changed);
      return readAgain();
    }
    edited.clear();
    submitted = true;
    const run = { ...values("run-form"), ...fresh, ...custom.tableValues() };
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
export function forgetTyping(address) {
  typedState.clear();
  if (submitted) custom.ownRun(address);
  submitted = false;
}
