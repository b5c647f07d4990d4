// The one script that the page names. It connects the others to buttons and replies.

/** @import { Draft, Outcome } from "./messages.js" */
import { link } from "./address.js";
import { sign } from "./client.js";
import { byId, notify } from "./dom.js";
import { playOrPause, skip, startPlayer, step } from "./film/player.js";
import { pauseFluid, redrawFluid, startFluid, toggleMoves } from "./fluid/fluid.js";
import { ownUpload } from "./form/custom.js";
import {
  forgetTyping,
  showDraft,
  showErrors,
  startForms,
  takeTableBack,
  useTable,
} from "./form/forms.js";
import { followModel, followTexts } from "./form/state.js";
import { startLegends } from "./legend.js";
import { followSystemLook, showLook, toggleLook } from "./look.js";
import { startMap } from "./map.js";
import { follow, go, reopen, setKey, startNavigation } from "./navigation.js";
import { openPoint } from "./points.js";
import { actionAnswered, receive, refresh, send, setImported } from "./poll.js";
import { applyParts } from "./screen.js";
import { startSurface } from "./surface.js";
import { startTooltips } from "./tooltip.js";
import { copy, pickResult, pickTable, saveFile, saveImage } from "./transfer.js";

// A button with data-action="name" and data-value="value" calls ACTIONS[name](value, button).
const ACTIONS = {
  go: follow,
  set: setKey,
  reopen,
  cancel: () => send("cancel"),
  restart: () => send("restart"),
  save: (kind) => send("save", { kind, upload: ownUpload() }),
  image: saveImage,
  copy,
  load: pickResult,
  upload: pickTable,
  "use-table": takeTableBack,
  forget() {
    setImported(null);
    refresh();
  },
  toggle(name) {
    toggleLook(name);
    restyle();
  },
  pause: () => pauseFluid(),
  moves: toggleMoves,
  play: playOrPause,
  step,
  skip,
};

function restyle() {
  showLook();
  showDraft();
  redrawFluid();
  refresh();
}

/** @param {Draft} draft */
function applyDraft({ parts, model }) {
  applyParts(parts);
  followModel(model);
}

/** @param {Outcome} outcome */
function conclude(outcome) {
  actionAnswered();
  showErrors(outcome.errors ?? {}, true);
  notify("message", outcome.message);
  if (outcome.file) saveFile(outcome.file);
  if (outcome.table) useTable(outcome.table);
  if (outcome.imported) {
    setImported(outcome.imported);
    setKey("kind" in outcome.imported.result ? "panel=phases" : "panel=compare");
  } else if (outcome.go) {
    forgetTyping(outcome.go);
    go(outcome.go);
    byId("headline").scrollIntoView({ block: "nearest" }); // on a phone, the form is below it
  } else {
    refresh(false);
  }
}

// Called once Dash has put the page's frame in place.
function start() {
  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-action]");
    if (button) ACTIONS[button.dataset.action](button.dataset.value, button);
  });
  showLook();
  startSurface();
  startForms(send);
  startNavigation();
  startPlayer();
  startFluid();
  // The first screen's fluid need not wait for the server's first drawing.
  if (!link()) {
    applyParts({ fluid: { hidden: false } });
    followTexts(JSON.parse(byId("fluid").dataset.welcome));
  }
  startMap();
  startLegends();
  startTooltips();
  refresh();
}

showLook(); // already now, or a dark page would open white
followSystemLook(restyle);

// Outside Dash's own update, which must finish before properties are set.
const later = (handler) => (value) => void setTimeout(handler, 0, value);
// Dash finds these by name, so its renderer starts only when they are in place.
window.dash_clientside = {
  ...window.dash_clientside,
  mlmc: {
    start: later(start),
    receive: later(receive),
    applyDraft: later(applyDraft),
    conclude: later(conclude),
    openPoint: later(openPoint),
  },
};
new window.DashRenderer({ request_pre: sign });
