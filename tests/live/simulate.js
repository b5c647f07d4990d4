// Runs the page's simulation without a browser. It reads a seed and a list of stages as JSON, and
// prints what each stage ended with. A stage with a state starts from the last configuration.

import { readFileSync } from "node:fs";
import { snapshotOf } from "../../assets/scripts/fluid/picture/snapshot.js";
import { transition } from "../../assets/scripts/fluid/picture/transition.js";
import { Simulation } from "../../assets/scripts/fluid/simulation/simulation.js";

const { seed, stages } = JSON.parse(readFileSync(0, "utf8"));
const reports = [];
/** @type {Simulation | undefined} */
let simulation;
for (const { state, sweeps, frozen = false, small = false } of stages) {
  if (state || !simulation) simulation = new Simulation(state, seed, simulation?.particles);
  const { particles } = simulation;
  const before = snapshotOf(simulation);
  simulation.advance(sweeps * particles.count, { frozen, small });
  const after = snapshotOf(simulation);
  const { x, y, z } = particles;
  reports.push({
    box: particles.box,
    nu: simulation.fluctuations.estimate(),
    positions: Array.from(x, (_, index) => [x[index], y[index], z[index]]),
    energies: Array.from(x, (_, index) => particles.energyAt(index, x[index], y[index], z[index])),
    pictures: [0, 0.5, 1].map(transition(before, after, frozen)),
  });
}
process.stdout.write(JSON.stringify(reports));
