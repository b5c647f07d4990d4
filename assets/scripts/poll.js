// The conversation with the server. The next poll waits for the last reply, so that a slow
// server is never overtaken, and there is none once the server says that nothing will change.
"use strict";

(() => {
  const PATIENCE_MS = 3000; // of silence, before asking whether the server is there at all
  const PROBE_MS = 8000; // for the answer to that
  const SLOW_PROBES = 5; // after which a request to a live server counts as lost
  const LOST = "The server is not answering. The page keeps trying, and will carry on by itself.";

  let serial = 0;
  let seen = null; // the server's token for what is on screen
  let nextPoll = null;
  const applied = new Map();
  const watches = new Map();

  const context = () => ({
    link: mlmc.address.link(),
    origin: location.origin,
    shared: mlmc.address.sharedPanel(),
    imported: mlmc.imported ?? null,
    ...mlmc.look,
  });

  mlmc.refresh = (changed = true) => {
    clearTimeout(nextPoll);
    if (changed) {
      seen = null;
      document.body.dataset.state = "loading";
    }
    serial += 1;
    watch("poll");
    mlmc.setProps("poll-request", { data: { ...context(), serial, seen } });
  };

  mlmc.send = (channel, details = {}) => {
    mlmc.notify("message", null);
    watch("action");
    mlmc.setProps(`${channel}-request`, { data: { ...context(), ...details } });
  };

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
      if (lost) mlmc.notify("connection", LOST);
    }
    if (kind === "action") mlmc.notify("message", "That request got no answer. Please try again.");
    else if (!lost) mlmc.notify("connection", LOST);
    mlmc.refresh();
  }

  async function probe() {
    try {
      const signal = AbortSignal.timeout(PROBE_MS);
      const reply = await fetch(`${mlmc.address.root()}healthz`, { signal });
      return "status" in (await reply.json()); // a proxy's error page is not our server
    } catch {
      return false;
    }
  }

  function receive(reply) {
    if (reply.serial !== serial) return;
    watches.delete("poll");
    mlmc.notify("connection", null);
    seen = reply.token;
    if (reply.wait !== null) nextPoll = setTimeout(mlmc.refresh, reply.wait, false);
    if (reply.screen) draw(JSON.parse(reply.screen));
    document.body.dataset.state = reply.wait === null ? "settled" : "live";
  }

  // Leaving unchanged parts alone keeps focus, selections and a playing film as they are.
  function ifChanged(name, value, apply) {
    const text = JSON.stringify(value);
    if (applied.get(name) === text) return;
    applied.set(name, text);
    apply(value);
  }

  // The next reply fills the forms again, even with the values that it gave them last time.
  mlmc.refillForms = () => {
    mlmc.forms.forgetEdits();
    for (const form of document.forms) applied.delete(`${form.id} values`);
  };

  function draw(screen) {
    const focused = document.activeElement;
    if (screen.link !== null) mlmc.address.settle(screen.link);
    mlmc.address.markTab(screen.panel);
    for (const [id, props] of Object.entries(screen.parts)) {
      ifChanged(id, props, () => mlmc.setProps(id, props));
    }
    for (const [id, form] of Object.entries(screen.forms))
      ifChanged(`${id} values`, form, mlmc.forms.fill);
    ifChanged("film", screen.film, mlmc.player.load);
    ifChanged("recent", screen.recent, mlmc.addRecent);
    setTimeout(() => keepFocus(focused, screen.panel));
  }

  function keepFocus(focused, panel) {
    if (focused.isConnected || document.activeElement !== document.body) return;
    (mlmc.byId(focused.id) ?? mlmc.byId(`tab-${panel}`)).focus({ preventScroll: true });
  }

  function conclude(outcome) {
    watches.delete("action");
    mlmc.forms.showErrors(outcome.errors ?? {}, true);
    mlmc.notify("message", outcome.message);
    if (outcome.file) mlmc.saveFile(outcome.file);
    if (outcome.imported) {
      mlmc.imported = outcome.imported;
      mlmc.actions.set("panel=compare");
    } else if (outcome.go) {
      mlmc.address.go(outcome.go);
    } else {
      mlmc.refresh(false);
    }
  }

  function start() {
    mlmc.showLook();
    mlmc.forms.start();
    mlmc.player.start();
    mlmc.refresh();
  }

  mlmc.actions.cancel = () => mlmc.send("cancel");
  mlmc.actions.restart = () => mlmc.send("restart");

  // Outside Dash's own update, which must finish before properties are set.
  const later = (handler) => (value) => void setTimeout(handler, 0, value);
  window.dash_clientside = {
    ...window.dash_clientside,
    mlmc: { start: later(start), receive: later(receive), conclude: later(conclude) },
  };
})();
