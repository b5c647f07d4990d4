// Runs `tsc --checkJs`. It has no setting to leave out a script that a checked one imports, so
// its findings in the unchecked scripts are dropped here.

import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { UNCHECKED } from "./unchecked.js";

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
const { stdout, status } = spawnSync(process.execPath, [tsc, "--checkJs", "--pretty", "false"], {
  encoding: "utf8",
  stdio: ["ignore", "pipe", "inherit"],
});
const findings = stdout.split(/^(?=\S)/m).filter(Boolean);
const ours = findings.filter((text) => !UNCHECKED.some((path) => text.startsWith(`${path}(`)));
process.stdout.write(ours.join(""));
const crashed = status !== 0 && findings.length === 0;
process.exitCode = ours.length || crashed ? 1 : 0;
