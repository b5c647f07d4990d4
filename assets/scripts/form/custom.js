// The form's part for a custom potential: the examples, and the table with its file.

/** @import { UploadedTable } from "../messages.js" */
import { byId, element, setValue } from "../dom.js";

let handle = ""; // the server's name for the table, as this browser's file was read
let file = null; // its name and content, kept so that it can be read in another way
let offered = null; // a file on its way to the server, which may refuse it
let unitsAside = null; // while a formula has the table's place, the units that the table had
const references = new Set(); // by which links name that table; one in k_BT has one for each run

export const isCustom = () => byId("potential").value === "custom";

const hasTable = () => Boolean(handle || file);
const isInUse = () => isCustom() && hasTable() && unitsAside === null;

export const hasFileInUse = () => isInUse() && Boolean(file);
export const isRead = () => Boolean(handle);

// The columns and the section were chosen when the file was read, and a formula has neither.
export function tableValues() {
  if (!isInUse()) return isCustom() ? { columns: "", section: "" } : {};
  return handle ? { columns: "", table: handle } : { columns: "" };
}

// The server shares a run between all who ask for it, so it never keeps a file's name.
export const ownUpload = () => (file && handle ? { name: file.name, handle } : null);

export const example = (name) => JSON.parse(byId("example").dataset.examples)[name];

export function offerFile(name, content) {
  offered = { name, content };
  return { ...offered, section: null, columns: "", first: true };
}

export function fileAgain() {
  offered = null;
  return { ...file, section: byId("section").value, columns: byId("columns").value, first: false };
}

// The server has read the file that was last offered, or has asked how to. True if that is new.
/** @param {UploadedTable} table */
export function acceptTable(table) {
  const isNew = Boolean(offered);
  if (isNew) {
    [file, offered, unitsAside] = [offered, null, null];
    setValue("columns", "");
  }
  showTable(table);
  return isNew;
}

/** @param {UploadedTable} table */
function showTable({ handle: name, section, sections }) {
  handle = name ?? "";
  references.clear();
  if (handle) references.add(handle.split(".")[0]);
  const choices = section ? sections : ["", ...sections];
  const options = choices.map((value) => element("option", { value }, value || "Choose one…"));
  byId("section").replaceChildren(...options);
  byId("section").value = section ?? "";
  showFile();
}

function showFile() {
  const isAside = hasTable() && unitsAside !== null;
  const name = file?.name ?? (hasTable() ? "The link's table" : "");
  byId("table-name").textContent = isAside ? `${name} is set aside, and is not in use.` : name;
  byId("table-file").hidden = !hasTable();
  byId("use-table").hidden = !isAside;
  const hasSections = Boolean(byId("section").lastChild?.value);
  byId("section").closest(".field").hidden = isAside || !hasSections;
  byId("columns").closest(".field").hidden = isAside || !file;
}

// A run that this form has just started has this address.
export function ownRun(address) {
  const table = new URLSearchParams(address.split("?")[1]).get("table");
  if (table && isInUse()) references.add(table);
}

// From a link. The file stays on offer unless the link has another table.
export function followLink(table, section, unitsBefore) {
  if (!table) return setAside(unitsBefore);
  unitsAside = null;
  if (references.has(table)) return showFile();
  file = null;
  showTable({ handle: table, section, sections: section ? [section] : [] });
}

export function setAside(units = byId("units").value) {
  if (hasTable()) unitsAside ??= units;
  showFile();
}

export const unitsOfAside = () => unitsAside;

export function takeBack() {
  unitsAside = null;
  showFile();
}
