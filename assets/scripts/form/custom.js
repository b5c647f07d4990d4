// The form's part for a custom potential: the examples, and the table with its sections.

/** @import { UploadedTable } from "../messages.js" */
import { byId, element } from "../dom.js";

let reference = ""; // the server's name for the table in use
let file = null; // its content, kept so that another section can be chosen
let offered = null; // a file on its way to the server, which may refuse it

export const isCustom = () => byId("potential").value === "custom";

export const tableValues = () => (isCustom() && reference ? { table: reference } : {});

export const example = (name) => JSON.parse(byId("example").dataset.examples)[name];

export function sendSection(send, section) {
  offered = null;
  if (section && file) send("table", { content: file, section });
}

export function offerFile(content) {
  offered = content;
}

// The server has read the file that was last offered.
export function acceptFile() {
  file = offered ?? file;
  offered = null;
}

/** @param {UploadedTable} table */
export function showTable({ reference: name, section, sections }) {
  reference = name ?? "";
  const choices = section ? sections : ["", ...sections];
  const options = choices.map((value) => element("option", { value }, value || "Choose one…"));
  byId("section").replaceChildren(...options);
  byId("section").value = section ?? "";
  byId("section").closest(".field").hidden = !sections.length;
}

// From a link. The file's other sections stay on offer while its table is the one in use.
export function followLink(table, section) {
  if (table === reference && (table || !file)) return;
  file = null;
  showTable({ reference: table, section, sections: section ? [section] : [] });
}

export function dropTable() {
  file = null;
  showTable({ reference: null, section: null, sections: [] });
}
