// The fluid and the state that the run's form holds, read without waiting for the server.

/** @import { FieldRange, FluidModel, Texts } from "../messages.js" */
import { byId } from "../dom.js";

/**
 * In the user's units.
 * @typedef {{model: FluidModel, density: number, temperature: number, cell: number}} FluidState
 */
/**
 * @typedef {object} Reading
 * @property {FluidModel | null} model - null if the potential is faulty, or is still being read
 * @property {boolean} isFaulty - whether the server has refused the potential
 * @property {Record<string, number>} values - NaN where a field holds no allowed number
 * @property {FluidState | null} state - null unless all of it is good
 */

// Only the server reads a number that is written in any other way, such as 1/4 or 1,000.
const DECIMAL = /^(?![1-9]\d{0,2},\d{3}$)(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;

/** @type {((reading: Reading) => void)[]} */
const watchers = [];
/** @type {Texts} */
let typed = {};
/** @type {FluidModel[] | undefined} the built-in potentials, which come with the page */
let builtIn;
/** @type {FluidModel | null | undefined} */
let drafted;
let announced = "";

/** @param {(reading: Reading) => void} watcher */
export const watchForm = (watcher) => void watchers.push(watcher);

/** @param {Texts} texts - of the fields that have changed, or of all */
export function followTexts(texts) {
  typed = "potential" in texts ? texts : { ...typed, ...texts };
  read();
}

/** @param {FluidModel | null} model - the server's reading of the form */
export function followModel(model) {
  drafted = model;
  read();
}

function read() {
  builtIn ??= JSON.parse(byId("fluid")?.dataset.builtIn ?? "[]");
  const model = [drafted, ...(builtIn ?? [])].find(isTyped) ?? null;
  const values = model ? valuesUnder(model) : { density: NaN, temperature: NaN, cell: NaN };
  const state = model && Object.values(values).every(Number.isFinite) ? { model, ...values } : null;
  const isFaulty = !model && drafted === null;
  for (const watcher of watchers) watcher({ model, isFaulty, values, state });

  const { density, temperature } = values;
  const summary = [model?.fluid, density, temperature].join();
  if (Number.isNaN(density + temperature) || summary === announced) return;
  announced = summary;
  document.dispatchEvent(new CustomEvent("fluid-state", { detail: { density, temperature } }));
}

/** @param {FluidModel | null | undefined} model */
function isTyped(model) {
  const spellings = Object.entries(model?.spellings ?? {});
  return model && spellings.every(([name, texts]) => texts.includes(typed[name] ?? ""));
}

/** @param {FluidModel} model */
function valuesUnder(model) {
  /** @type {(name: string, range: FieldRange) => number} */
  function numberIn(name, { low, high, usual }) {
    const text = typed[name] ?? "";
    if (!text.trim()) return usual ?? NaN;
    const value = DECIMAL.test(text) ? Number(text.replace(",", ".")) : model.readings[text];
    return low <= value && value <= high ? value : NaN;
  }
  const density = numberIn("density", model.density);
  const distance = (/** @type {number} */ other) => Math.abs(Math.log(other / density));
  const [, cells] = model.cells.reduce((best, next) =>
    distance(next[0]) < distance(best[0]) ? next : best,
  );
  return {
    density,
    temperature: model.temperature ? numberIn("temperature", model.temperature) : 1,
    cell: numberIn("cell", cells),
  };
}
