// A worker that fetches the film and plays it, so that it stays smooth while the plots are drawn.

import { scaleOf } from "../film/shapes.js";
import { drawFluid } from "./canvas.js";

const FRAMES_PER_SECOND = 14; // of the film; the screen's own frames fall between them
const LEVELS_PER_SECOND = 4; // at least, while zooming
const EASING_SECONDS = 0.17; // a long way is covered faster
const RETRY_MS = 1000; // while the server has no film yet

let canvas = null;
let wanted = {}; // the page's last message
let film = null;
let [zoom, time] = [0, 0];
let last = null; // when the previous frame was drawn, while frames are being asked for

function frame(now) {
  const seconds = Math.min(Math.max(now - last, 0) / 1000, 0.1);
  const left = Math.min(wanted.level, film.steps.length) - zoom;
  const speed = Math.max(LEVELS_PER_SECOND, Math.abs(left) / EASING_SECONDS);
  const stride = wanted.calm ? Infinity : seconds * speed;
  zoom = Math.abs(left) > stride ? zoom + Math.sign(left) * stride : Math.round(zoom + left);
  if (wanted.playing) time += seconds * FRAMES_PER_SECOND;
  if (wanted.side) drawFluid(canvas, film, zoom, time, wanted);
  last = wanted.side && (wanted.playing || left) ? now : null;
  if (last !== null) requestAnimationFrame(frame);
}

function wake() {
  if (last !== null || !film) return;
  last = performance.now();
  requestAnimationFrame(frame);
}

async function load(address) {
  const reply = await fetch(address).catch(() => null);
  const found = reply?.ok && (await reply.json().catch(() => null));
  if (address !== wanted.address) return;
  if (!found) return void setTimeout(() => address === wanted.address && load(address), RETRY_MS);
  for (const step of found.steps) step.scale = scaleOf(step, found.density);
  [film, zoom] = [found, Math.min(zoom, found.steps.length)];
  postMessage({ address, sizes: film.sizes, means: film.means });
  wake();
}

addEventListener("message", ({ data }) => {
  if (data.canvas) return void (canvas = data.canvas);
  const isNew = data.address && data.address !== wanted.address;
  wanted = data;
  if (isNew) load(data.address);
  wake();
});
