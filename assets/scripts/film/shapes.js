// What the zoom's rows and maps share: SVG elements, and the scale of a level's counts.

const FULL_SCALE = 3; // standard deviations from the mean that fill a bar or give the full colour
const LONG_COUNT = 1e4; // from this mean on, counts differ only in their last digits
const DIGIT_WIDTH = 0.58; // in em

export function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// The fluid's mean count, measured from the step's origin as its frames are, and their spread.
export function scaleOf(step, density) {
  const mean = density * step.volume - step.origin;
  const squares = step.frames.flat().map((count) => (count - mean) ** 2);
  const spread = Math.sqrt(squares.reduce((sum, square) => sum + square) / squares.length);
  return { mean, spread: spread || 1, relative: density * step.volume >= LONG_COUNT };
}

// From −1 for far fewer than the mean to 1 for far more.
export const surplus = (count, { mean, spread }) =>
  Math.max(-1, Math.min(1, (count - mean) / (FULL_SCALE * spread)));

export const fits = (text, em, width) => text.length * DIGIT_WIDTH * em < width;

// Of a frame of counts, or else of level 1.
export const acrossOf = (film, counts = film.steps.at(-1).frames[0]) =>
  Math.round(counts.length ** (1 / film.dimension));

// In 3D, the layer just past the middle of axis 0, whose particles the film holds.
export function layer(film, counts) {
  const across = acrossOf(film, counts);
  const first = film.dimension === 3 ? Math.floor(across / 2) * across ** 2 : 0;
  return counts.slice(first, first + across ** 2);
}
