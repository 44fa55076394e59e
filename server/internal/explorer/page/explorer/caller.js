// Who the page calls the server as: the token and the headers. Neither is ever stored.

import { $, setText } from "./dom.js";
import { parseObject } from "./json.js";
import { notify } from "./notices.js";

const jwt = /eyJ[\w-]+\.[\w-]+\.[\w-]*/g;
// A shorter text in the token's field is no secret, and may well be a word of the operation.
const minSecretLength = 12;

// tokenPlaceholder stands for a token in a text that was stored.
export const tokenPlaceholder = "TOKEN_NOT_KEPT";

const token = () => $("token").value.trim().replace(/^bearer\s+/i, "");

// withoutTokens returns a text that is safe to store. A token may have been pasted into an operation or its variables.
export function withoutTokens(text) {
  const safe = text.replace(jwt, tokenPlaceholder);
  return token().length >= minSecretLength ? safe.replaceAll(token(), tokenPlaceholder) : safe;
}

function checkHeader(name, value) {
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) throw new Error(`"${name}" cannot be the name of a header.`);
  if (typeof value === "object") throw new Error(`The header ${name} needs a text for its value.`);
  if (/[^\t\x20-\x7e\xa0-\xff]/.test(value)) throw new Error(`The header ${name} has a character that HTTP does not allow.`);
  // A browser drops such headers without a word.
  const probe = new Request(location.href, { headers: [[name, value]] });
  if (!probe.headers.has(name)) throw new Error(`The browser does not let a page set the header ${name}.`);
}

// readHeaders returns the headers of a request. The token goes in authHeader, if the schema names one.
export function readHeaders(authHeader) {
  const headers = new Headers();
  for (const [name, value] of Object.entries(parseObject($("headers").value, "headers"))) {
    checkHeader(name, value);
    headers.set(name, value);
  }
  if (/[^\x20-\x7e]/.test(token())) throw new Error("The token has a character that no token has, such as … or a curly quote. Copy it again.");
  if (token() && authHeader) headers.set(authHeader, token());
  else if (token()) headers.set("Authorization", `Bearer ${token()}`);
  return Object.fromEntries(headers);
}

// expiry returns the time at which the token ends, if it is a JWT that has one.
function expiry() {
  try {
    const claims = token().split(".")[1].replaceAll("-", "+").replaceAll("_", "/");
    const end = new Date(JSON.parse(atob(claims)).exp * 1000);
    return end.getTime() > 0 ? end : undefined;
  } catch {
    return undefined;
  }
}

export const tokenExpired = () => expiry() <= new Date();

// showExpiry says when the token ends, and gives notice once it has.
export function showExpiry() {
  const end = expiry();
  const today = end?.toDateString() === new Date().toDateString();
  const time = today ? end.toLocaleTimeString() : end?.toLocaleString();
  const expired = tokenExpired();
  setText($("token-expiry"), end ? `${expired ? "expired" : "expires"} at ${time}` : "");
  $("token-expiry").className = expired ? "bad" : "";
  notify("token", expired ? `The token expired at ${time}. Paste a new one, or clear the field.` : undefined);
}
