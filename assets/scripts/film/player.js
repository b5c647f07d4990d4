// Play, pause and step through a film: the zoom, or the race.

/** @import { RaceFilm, ZoomFilm } from "../messages.js" */
import { byId, element } from "../dom.js";
import { raceReel } from "./race.js";
import { zoomReel } from "./zoom.js";

/**
 * @typedef {object} Reel
 * @property {number} length - in frames
 * @property {number} opensAt
 * @property {(index: number) => string} draw - draws a frame, and returns its caption
 * @property {(index: number) => number} hold - milliseconds for which a frame stays
 * @property {number[]} [chapters] - frames to skip to
 * @property {number} [loopFrom]
 */

const calm = matchMedia("(prefers-reduced-motion: reduce)");
const slider = element("input", { type: "range", id: "position", min: 0, value: 0 });

/** @type {Reel | null} */
let reel = null;
let position = 0;
let timer = null;

function show(index) {
  position = slider.value = index;
  const caption = reel.draw(index);
  byId("frame-caption").textContent = caption;
  slider.setAttribute("aria-valuetext", caption);
}

function pause() {
  clearTimeout(timer);
  timer = null;
  byId("play").textContent = "Play";
}

function play() {
  byId("play").textContent = "Pause";
  timer = setTimeout(() => {
    const next = position + 1 < reel.length ? position + 1 : reel.loopFrom;
    if (next === undefined) return pause();
    show(next);
    play();
  }, reel.hold(position));
}

/** @param {ZoomFilm | RaceFilm | null} film */
export function loadFilm(film) {
  pause();
  reel = film && (film.kind === "zoom" ? zoomReel(film) : raceReel(structuredClone(film)));
  if (!reel) return;
  slider.max = reel.length - 1;
  byId("skip").hidden = !reel.chapters;
  show(reel.opensAt);
  if (reel.loopFrom !== undefined && !calm.matches) play();
}

export function playOrPause() {
  if (timer) return pause();
  if (position === reel.length - 1) show(0);
  play();
}

export function step() {
  pause();
  show((position + 1) % reel.length);
}

export const skip = () => show(reel.chapters.find((start) => start > position) ?? 0);

export function startPlayer() {
  byId("position-slot").append(slider);
  slider.addEventListener("input", () => {
    pause();
    show(Number(slider.value));
  });
  new ResizeObserver(() => reel?.chapters && show(position)).observe(byId("zoom"));
}
