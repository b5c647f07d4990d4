// What passes between the page and the server. Each type has a twin of the same name, with the
// meaning of its fields, in callbacks/messages.py or layouts/messages.py. A test compares them.

// From the page.

/** @typedef {{dark: boolean, projector: boolean, wide: boolean}} LookChoice */
/** @typedef {{name: string, result: object}} ImportedFile */
/**
 * @typedef {LookChoice & {
 *   link: string,
 *   origin: string,
 *   shared: string,
 *   imported: ImportedFile | null,
 * }} Context
 */
/** @typedef {Context & {serial: number, seen: string | null}} PollRequest */
/** @typedef {LookChoice & {values: Texts}} DraftRequest */
/** @typedef {Context & {values: Texts, sweep: Texts, replaces?: boolean}} FormRequest */
/**
 * @typedef {Context & {
 *   kind: "csv" | "csv-commas" | "json" | "html" | "table" | "eos-json" | "eos-csv",
 *   upload?: OwnUpload | null,
 * }} SaveRequest
 */
/** @typedef {{name: string, handle: string}} OwnUpload */
/** @typedef {Context & {name: string, content: string}} LoadRequest */
/**
 * @typedef {Context & {
 *   name: string,
 *   content: string,
 *   section: string | null,
 *   columns: string,
 *   units: string,
 *   core: string,
 *   first: boolean,
 * }} TableRequest
 */

// From the server.

/** @typedef {{serial: number, token: string, wait: number | null, screen?: string}} PollReply */
/** @typedef {{name: string, text: string, type: string}} SavedFile */
/**
 * @typedef {{
 *   go?: string,
 *   message?: string,
 *   errors?: Texts,
 *   file?: SavedFile,
 *   imported?: ImportedFile,
 *   table?: UploadedTable,
 * }} Outcome
 */
/**
 * @typedef {{
 *   handle: string | null,
 *   units: string | null,
 *   section: string | null,
 *   sections: string[],
 * }} UploadedTable
 */

// A drawing.

/**
 * @typedef {{
 *   parts: Record<string, object>,
 *   film: ZoomFilm | RaceFilm | null,
 *   plotted: PlottedRun | null,
 *   notes: string[],
 *   panel: string,
 *   link: string | null,
 *   forms: Record<string, Form>,
 *   recent: RecentRun | null,
 * }} Screen
 */
/**
 * @typedef {{
 *   fluid: string,
 *   density: number,
 *   temperature: number,
 *   cell: number,
 *   sizes: number[],
 *   subject: string,
 * }} PlottedRun
 */
/** @typedef {{values: Texts, errors: Texts}} Form */
/** @typedef {{label: string, link: string}} RecentRun */
/**
 * @typedef {{
 *   kind: "zoom",
 *   density: number,
 *   dimension: number,
 *   diameter: number,
 *   sizes: string[],
 *   means: string[],
 *   steps: DescentStep[],
 *   length: number,
 *   positions: number[][],
 * }} ZoomFilm
 */
/** @typedef {{level: number, volume: number, origin: number, frames: number[][]}} DescentStep */
/** @typedef {{kind: "race", figure: object, frames: RaceFilmFrame[]}} RaceFilm */
/** @typedef {{seconds: number, values: (number | null)[][]}} RaceFilmFrame */

// The server's reading of the form.

/** @typedef {{parts: Record<string, object>, model: FluidModel | null}} Draft */
/**
 * @typedef {{
 *   fluid: string,
 *   spellings: Record<string, string[]>,
 *   dimension: number,
 *   diameter: number,
 *   table: PairTable,
 *   density: FieldRange,
 *   temperature: FieldRange | null,
 *   cells: [number, FieldRange][],
 *   readings: Record<string, number>,
 * }} FluidModel
 */
/** @typedef {{r: number[], energy: number[]}} PairTable */
/** @typedef {{low: number, high: number, usual: number | null, slider: number[]}} FieldRange */

// The surface's numbers beside the sliders.

/**
 * @typedef {{
 *   density: number[],
 *   temperature: number[],
 *   coexistence: number[][],
 *   critical: number[][],
 * }} SmallMap
 */
/**
 * @typedef {{
 *   phase: string,
 *   pressure: string,
 *   nu: string,
 *   note: string,
 *   map: SmallMap | null,
 *   final: boolean,
 * }} SurfaceReading
 */

/** @typedef {Record<string, string>} Texts - by the name of a form's field */

export {};
