// Plays a run's descent, from the top lattice through each level to the particles.

/** @import { ZoomFilm } from "../messages.js" */
/** @import { Reel } from "./player.js" */
import { byId } from "../dom.js";
import { drawMaps } from "./maps.js";
import { drawRows } from "./rows.js";
import { scaleOf, shape } from "./shapes.js";

const LEVEL_MS = 1400; // to play all the frames of one level
const PARTICLE_FRAME_MS = 90;
const LEAST_HEIGHT = 16; // in em; a lower stage has not been laid out yet

function draw(film, depth, frame) {
  const stage = byId("zoom");
  const style = getComputedStyle(stage);
  const em = parseFloat(style.fontSize);
  const width = Math.max(0, stage.clientWidth - 2 * parseFloat(style.paddingLeft));
  const height = Math.max(0, stage.clientHeight - 2 * parseFloat(style.paddingTop));
  if (height < LEAST_HEIGHT * em) return; // the player draws again on resize
  const drawParts = film.dimension > 1 ? drawMaps : drawRows;
  const parts = drawParts(film, depth, frame, { width, height, em });
  const name = "Particle counts in a window at each level";
  stage.replaceChildren(shape("svg", { width, height, role: "img", "aria-label": name }, ...parts));
}

/**
 * @param {ZoomFilm} film
 * @returns {Reel}
 */
export function zoomReel(film) {
  byId("zoom").dataset.dimension = film.dimension;
  for (const step of film.steps) step.scale = scaleOf(step, film.density);
  const lengths = [...film.steps.map((step) => step.frames.length), film.positions.length];
  const frames = lengths.flatMap((length, depth) =>
    Array.from({ length }, (_, frame) => [depth, frame]),
  );
  const chapters = frames.flatMap(([, frame], index) => (frame === 0 ? [index] : []));
  return {
    length: frames.length,
    opensAt: 0,
    chapters,
    loopFrom: chapters.at(-1),
    hold(index) {
      const [depth] = frames[index];
      return film.steps[depth] ? LEVEL_MS / lengths[depth] : PARTICLE_FRAME_MS;
    },
    draw(index) {
      const [depth, frame] = frames[index];
      draw(film, depth, frame);
      const where = film.steps[depth] ? `Level ${film.steps[depth].level}` : "Particles";
      return `${where}, frame ${frame + 1} of ${lengths[depth]}`;
    },
  };
}
