// Replays the race on the left-hand plot.

/** @import { RaceFilm } from "../messages.js" */
/** @import { Reel } from "./player.js" */
import { setProps } from "../dom.js";

const FRAME_MS = 300; // long enough to follow each point

/**
 * @param {RaceFilm} film
 * @returns {Reel}
 */
export function raceReel({ figure, frames }) {
  return {
    length: frames.length,
    opensAt: frames.length - 1,
    hold: () => FRAME_MS,
    draw(index) {
      const { seconds, values } = frames[index];
      const copy = structuredClone(figure);
      values.forEach((y, method) => Object.assign(copy.data[method], { y }));
      setProps("left-plot", { figure: copy });
      return `After ${seconds.toPrecision(2)} s of CPU time each`;
    },
  };
}
