// The conversation with the server. The next poll waits for the last reply, so that a slow
// server is never overtaken, and there is none once the server says that nothing will change.

/** @import { Context, ImportedFile, PollReply, PollRequest } from "./messages.js" */
import { link, root, sharedPanel } from "./address.js";
import { notify, setProps } from "./dom.js";
import { look } from "./look.js";
import { draw } from "./screen.js";
import { readSurface } from "./surface.js";

const PATIENCE_MS = 3000; // of silence, before asking whether the server is there at all
const PROBE_MS = 8000; // for the answer to that
const SLOW_PROBES = 5; // after which a request to a live server counts as lost
const LOST = "The server is not answering. The page keeps trying, and will carry on by itself.";

let serial = 0;
let seen = null; // the server's token for what is on screen
let nextPoll = null;
let imported = null;
const watches = new Map();

/** @returns {Context} */
const context = () => ({
  link: link(),
  origin: location.origin,
  shared: sharedPanel(),
  imported,
  ...look,
});

/** @param {ImportedFile | null} file - from now on, it travels with every request */
export function setImported(file) {
  imported = file;
}

export function refresh(changed = true) {
  clearTimeout(nextPoll);
  if (changed) {
    seen = null;
    document.body.dataset.state = "loading";
  }
  serial += 1;
  watch("poll");
  /** @type {PollRequest} */
  const data = { ...context(), serial, seen };
  setProps("poll-request", { data });
}

/** @param {PollReply} reply */
export function receive(reply) {
  if (reply.serial !== serial) return;
  watches.delete("poll");
  notify("connection", null);
  seen = reply.token;
  if (reply.wait !== null) nextPoll = setTimeout(refresh, reply.wait, false);
  if (reply.screen) draw(JSON.parse(reply.screen));
  document.body.dataset.state = reply.wait === null ? "settled" : "live";
  if (reply.wait === null) readSurface();
}

// Asks for one of the actions in callbacks/actions.py or callbacks/files.py.
// The button that asked shows that it is waiting.
export function send(channel, details = {}, button = document.activeElement.closest("button")) {
  notify("message", null);
  button?.setAttribute("aria-busy", true);
  watch("action");
  setProps(`${channel}-request`, { data: { ...context(), ...details } });
}

export function actionAnswered() {
  watches.delete("action");
  for (const button of document.querySelectorAll("button[aria-busy]")) {
    button.removeAttribute("aria-busy");
  }
}

// Dash does not report a failed callback, so silence is the only sign of one.
async function watch(kind) {
  const mine = Symbol();
  watches.set(kind, mine);
  const waiting = () => watches.get(kind) === mine;
  let lost = false;
  for (let probes = 0; lost || probes < SLOW_PROBES; probes += 1) {
    await new Promise((resolve) => setTimeout(resolve, lost ? PATIENCE_MS / 3 : PATIENCE_MS));
    if (!waiting()) return;
    const reachable = await probe();
    if (!waiting()) return;
    if (reachable && lost) break;
    lost = !reachable;
    if (lost) notify("connection", LOST);
  }
  if (kind === "action") {
    actionAnswered();
    notify("message", "That request got no answer. Please try again.");
  } else if (!lost) {
    notify("connection", LOST);
  }
  refresh();
}

async function probe() {
  try {
    const signal = AbortSignal.timeout(PROBE_MS);
    const reply = await fetch(`${root()}healthz`, { signal });
    return "status" in (await reply.json()); // a proxy's error page is not our server
  } catch {
    return false;
  }
}
