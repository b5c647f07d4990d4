// Seeded random numbers, from Doty-Humphrey's small fast counting generator (SFC32).

const WARM_UP = 16; // draws, after which neighbouring seeds have nothing in common

/**
 * @param {number} seed
 * @returns {() => number} draws from [0, 1)
 */
export function randomNumbers(seed) {
  const state = Int32Array.of(0, seed, 0, 1);
  function draw() {
    const [b, c] = [state[1], state[2]];
    const sum = (state[0] + b + state[3]++) | 0;
    state[0] = b ^ (b >>> 9);
    state[1] = c + (c << 3);
    state[2] = ((c << 21) | (c >>> 11)) + sum;
    return (sum >>> 0) / 2 ** 32;
  }
  for (let drawn = 0; drawn < WARM_UP; drawn += 1) draw();
  return draw;
}
