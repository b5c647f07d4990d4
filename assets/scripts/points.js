// A point of a plot may carry the address of a view, which a click on it opens. Anywhere else on
// the map, a click runs that state.

import { setProps } from "./dom.js";
import { runState } from "./map.js";
import { visit } from "./navigation.js";

export function openPoint(click) {
  const point = click?.points[0];
  if (!point) return;
  setProps("left-plot", { clickData: null }); // or a second click on it would change nothing
  if (typeof point.customdata === "string") visit(point.customdata);
  else runState(point.x, point.y);
}
