// A point of a plot may carry the address of a view, which a click on it opens.

import { setProps } from "./dom.js";
import { visit } from "./navigation.js";

export function openPoint(click) {
  const href = click?.points[0]?.customdata;
  if (typeof href !== "string") return;
  setProps("left-plot", { clickData: null }); // or a second click on it would change nothing
  visit(href);
}
