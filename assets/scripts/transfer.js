// What leaves and enters the page: the clipboard, files and images.

/** @import { SavedFile } from "./messages.js" */
import { offerFile } from "./custom.js";
import { byId, element, notify } from "./dom.js";
import { send } from "./poll.js";

const CONFIRM_MS = 1500;
const IMAGE_SIZE = { width: 800, height: 540 }; // the same from a phone as from a projector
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

export function saveImage(value) {
  const [slot, format] = value.split(" ");
  const card = byId(`${slot}-card`);
  const plot = card.querySelector(".js-plotly-plot");
  window.Plotly?.downloadImage(plot, {
    format,
    filename: `mlmc-${card.dataset.name}`,
    ...IMAGE_SIZE,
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

export const pickTable = (limit) =>
  pickFile("", limit, (_, content) => {
    offerFile(content);
    send("table", { content, section: null });
  });
