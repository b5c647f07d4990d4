// What leaves and enters the page: the clipboard, files and images.

/** @import { SavedFile } from "./messages.js" */
import { uploadTable } from "./form/forms.js";
import { byId, element, notify } from "./dom.js";
import { send } from "./poll.js";
import { figureNotes } from "./screen.js";

const CONFIRM_MS = 1500;
const IMAGE_SIZE = { width: 800, height: 540 }; // the same from a phone as from a projector
const NOTE_SIZE = 13; // pixels
const PNG_SCALE = 3; // sharp on a slide or in print

// navigator.clipboard exists only on HTTPS and localhost, and a classroom has neither.
function copyBySelection(text) {
  const focused = document.activeElement;
  const area = element("textarea", { value: text, className: "unseen", readOnly: true });
  document.body.append(area);
  area.select();
  const copied = document.execCommand("copy");
  area.remove();
  focused.focus();
  return copied;
}

export async function copy(value, button) {
  const text = value || location.href;
  const written = navigator.clipboard?.writeText(text).then(
    () => true,
    () => false,
  );
  if (!((written && (await written)) || copyBySelection(text))) {
    return notify("message", `The browser refused to copy. Copy this by hand: ${text}`);
  }
  button.classList.add("copied");
  setTimeout(() => button.classList.remove("copied"), CONFIRM_MS);
}

/** @param {SavedFile} file */
export function saveFile({ name, text, type }) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// The figure, with its runs' names and warnings beneath its axis, and the height that it then needs.
function withNotes({ data, layout }) {
  const lines = figureNotes();
  if (!lines.length) return [{ data, layout }, IMAGE_SIZE.height];
  const [axis, room] = [layout.margin.b + NOTE_SIZE, 1.35 * NOTE_SIZE * (lines.length + 1)];
  const note = {
    ...{ text: lines.join("<br>"), font: { size: NOTE_SIZE }, align: "left", showarrow: false },
    ...{ xref: "paper", x: 0, xanchor: "left", yref: "paper", y: 0, yanchor: "top" },
    ...{ xshift: 10 - layout.margin.l, yshift: -axis },
  };
  const annotations = [...(layout.annotations ?? []), note];
  const margin = { ...layout.margin, b: axis + room };
  return [{ data, layout: { ...layout, annotations, margin } }, IMAGE_SIZE.height + room];
}

export function saveImage(value) {
  const [slot, format] = value.split(" ");
  const card = byId(`${slot}-card`);
  const plot = card.querySelector(".js-plotly-plot");
  if (!plot) return;
  const [figure, height] = withNotes(plot);
  window.Plotly.downloadImage(figure, {
    format,
    filename: `mlmc-${card.dataset.name}`,
    width: IMAGE_SIZE.width,
    height,
    scale: format === "png" ? PNG_SCALE : 1,
  });
}

// `use` gets the chosen file's name, and its content in base64.
function pickFile(accept, limit, use) {
  const picker = element("input", { type: "file", accept });
  picker.onchange = () => {
    const [file] = picker.files;
    if (!file) return;
    const refuse = (reason) => notify("message", `${file.name} was not loaded. ${reason}`);
    if (file.size > Number(limit))
      return refuse(`It is over the limit of ${Math.round(limit / 2 ** 20)} MB.`);
    const reader = new FileReader();
    reader.onerror = () => refuse("It could not be read.");
    reader.onload = () => use(file.name, reader.result.split(";base64,")[1] ?? "");
    reader.readAsDataURL(file);
  };
  picker.click();
}

export const pickResult = (limit) =>
  pickFile(".json,application/json", limit, (name, content) => send("load", { name, content }));

export const pickTable = (limit) => pickFile("", limit, uploadTable);
