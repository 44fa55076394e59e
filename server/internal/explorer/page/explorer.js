// Ties the form to the server.

import { answerOf, setStatus, show } from "./explorer/answers.js";
import { API, introspection } from "./explorer/api.js";
import { post, subscribe } from "./explorer/client.js";
import { $, button } from "./explorer/dom.js";
import { Editor } from "./explorer/editor.js";
import { graphql, operationAt, variables } from "./explorer/language.js";
import { Reference } from "./explorer/reference.js";

const strategies = ["auto", "cascade", "inverse"];
let config;
let api = new API();
// described is the text from which api was made.
let described;
// unsubscribe is set while a subscription runs.
let unsubscribe;

const operation = () => operationAt(api, $("query").value, $("query").selectionStart);
const queryEditor = new Editor($("query"), graphql(() => api));
const variablesEditor = new Editor($("variables"), variables(() => api, () => operation()?.variables));
const reference = new Reference(() => api);

function objectText(id) {
  const text = $(id).value.trim() || "{}";
  let value;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new Error(`The ${id} are not valid JSON: ${error.message}`);
  }
  if (value === null || typeof value !== "object" || Array.isArray(value)) {
    throw new Error(`The ${id} must be a JSON object.`);
  }
  return text;
}

function readHeaders() {
  const headers = new Headers(JSON.parse(objectText("headers")));
  const token = $("token").value.trim().replace(/^bearer\s+/i, "");
  if (token) headers.set(config.authHeader || "Authorization", config.authHeader ? token : `Bearer ${token}`);
  return Object.fromEntries(headers);
}

async function loadConfig() {
  config = await (await fetch("explorer.json")).json();
  $("token-header").textContent = config.authHeader ? `(sent in ${config.authHeader})` : "(this schema checks none)";
}

// loadAPI keeps the API that it has, if it cannot get a newer one.
async function loadAPI() {
  try {
    const { data, errors } = await post({ query: introspection, headers: readHeaders() });
    if (!data?.__schema) throw new Error(errors[0].message);
    const text = JSON.stringify(data);
    if (text === described) return;
    [described, api] = [text, new API(data.__schema)];
  } catch (error) {
    if (api.known) return;
    api.lack = `The API cannot be read, so nothing is completed: ${error.message}`;
  }
  reference.show();
  queryEditor.check();
  variablesEditor.check();
}

// The schema may have been edited in another window.
const reload = () => loadConfig().then(loadAPI, () => {});

function stop(why, bad) {
  if (!unsubscribe) return;
  unsubscribe();
  unsubscribe = undefined;
  if (document.activeElement === $("stop")) $("run").focus();
  $("stop").hidden = true;
  setStatus(why, bad);
}

// present leaves the editor alone if its text is no longer the one that was sent.
function present(request, answers) {
  show(answers);
  if ($("query").value === request.query) queryEditor.refuse(answers[0].errors ?? []);
}

function follow(request, strategy) {
  let count = 0;
  const hear = (reply) => {
    present(request, [answerOf(reply, strategy)]);
    setStatus(`live: result ${++count} at ${new Date().toLocaleTimeString()}`, reply.errors);
  };
  unsubscribe = subscribe(request, config.debug ? strategy : undefined, hear, (why) => stop(`ended: ${why}`, true));
  $("stop").hidden = false;
}

// mayWrite errs towards yes, since a wrong no would change data unasked.
const mayWrite = () => /\bmutation\b/.test($("query").value);

// The button stays enabled while it is busy, so that it keeps the keyboard's focus.
const busy = () => $("run").ariaDisabled === "true";

async function run() {
  if (busy()) return;
  stop();
  $("run").ariaDisabled = "true";
  setStatus("running…");
  try {
    const chosen = $("strategy").value;
    const { kind, name } = operation() ?? {};
    variablesEditor.check();
    const request = { query: $("query").value, operationName: name, variables: objectText("variables"), headers: readHeaders() };
    if (kind === "subscription") return follow(request, chosen);
    // Comparing runs an operation three times, so one that wrote is not repeated.
    const [compare, writes] = [$("compare").checked, mayWrite()];
    const answers = [];
    for (const strategy of [chosen, ...strategies.filter((other) => compare && !writes && other !== chosen)]) {
      answers.push(answerOf(await post(request, config.debug ? strategy : undefined), strategy));
    }
    present(request, answers);
    if (compare && writes) setStatus("a mutation runs once, so it is not compared");
    if (answers[0].errors) await reload();
  } catch (error) {
    show([{ text: error.message, errors: [error] }]);
  } finally {
    $("run").ariaDisabled = "false";
  }
}

function choose(example, chosen) {
  if (busy()) return;
  stop();
  queryEditor.set(example.query);
  variablesEditor.set(example.variables);
  for (const other of $("examples").children) other.ariaCurrent = other === chosen ? "true" : null;
  // A click is not consent to change data.
  if (mayWrite()) show([{ text: "This one changes data: press Run to send it." }]);
  else run();
}

function showAPI(open) {
  $("api").hidden = !open;
  $("toggle").ariaExpanded = String(open);
  // On a narrow screen it lies below the rest.
  if (open) $("api").scrollIntoView({ block: "nearest" });
}

function shortcut(event) {
  const command = event.ctrlKey || event.metaKey;
  if (event.defaultPrevented) return;
  if (command && event.key === "Enter") {
    run();
  } else if (command && event.key === "k") {
    showAPI(true);
    $("search").focus();
    $("search").select();
  } else if (event.key === "Escape" && $("api").contains(event.target)) {
    $("query").focus();
  } else if (event.key === "Escape") {
    stop("stopped");
  } else {
    return;
  }
  event.preventDefault();
}

$("request").addEventListener("submit", (event) => {
  event.preventDefault();
  run();
});
$("stop").addEventListener("click", () => stop("stopped"));
$("toggle").addEventListener("click", () => showAPI($("api").hidden));
$("variables").addEventListener("focus", () => variablesEditor.check());
for (const id of ["token", "headers"]) $(id).addEventListener("change", reload);
document.addEventListener("keydown", shortcut);
addEventListener("focus", reload);
showAPI(innerWidth >= 1400);

await loadConfig();
$("strategy").value = config.strategy;
$("strategy").disabled = $("compare").disabled = !config.debug;
$("no-debug").hidden = config.debug;
await loadAPI();
// With no example, the first list of the schema makes one.
const listing = api.roots.query?.fields.find(({ name }) => name.startsWith("query"));
const leaves = api.named(listing?.type)?.fields?.filter(({ type }) => ["SCALAR", "ENUM"].includes(api.named(type)?.kind));
if (!$("query").value) {
  queryEditor.set(leaves?.length > 0 ? `{\n  ${listing.name}(first: 10) {\n${leaves.slice(0, 5).map(({ name }) => `    ${name}\n`).join("")}  }\n}\n` : "{\n  __typename\n}\n");
}
$("run").ariaDisabled = "false";
$("examples").append(...config.examples.map((example) => button(({ currentTarget }) => choose(example, currentTarget), example.name)));
$("examples").firstChild?.click();
