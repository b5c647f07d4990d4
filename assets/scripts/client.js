// Who this browser is, when another site frames the page. The server's cookie is then withheld.

import { recall, remember } from "./storage.js";

function ownToken() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  const token = recall("client") ?? [...bytes].map((b) => b.toString(16).padStart(2, "0")).join("");
  remember("client", token);
  return token;
}

const token = window.top === window ? null : ownToken();

export function sign(request) {
  if (token) request.client = token;
}
