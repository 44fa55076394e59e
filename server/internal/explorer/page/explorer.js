// Ties the parts of the page together. Each file in explorer/ starts by saying what its part is.

import { showRun } from "./explorer/answers.js";
import { firstQuery } from "./explorer/api.js";
import { readHeaders, showExpiry } from "./explorer/caller.js";
import { $, button, setText } from "./explorer/dom.js";
import { Editor } from "./explorer/editor.js";
import { offerHistory, remember } from "./explorer/history.js";
import { parseObject } from "./explorer/json.js";
import { declaredBy, graphql, json } from "./explorer/language.js";
import { notify } from "./explorer/notices.js";
import { nameFault } from "./explorer/outline.js";
import { arrangePanes, showAPI } from "./explorer/panes.js";
import { Reference } from "./explorer/reference.js";
import { Run } from "./explorer/run.js";
import { Server } from "./explorer/server.js";
import { drawTabs } from "./explorer/tabbar.js";
import { tidy } from "./explorer/tidy.js";
import { Trigger } from "./explorer/trigger.js";
import { Tab, Workspace } from "./explorer/workspace.js";

const server = new Server(settingsRead, apiChanged);
const api = () => server.api;
const workspace = new Workspace();
const trigger = new Trigger($("query"), runByHand);
const queryEditor = new Editor($("query"), graphql(api));
const variablesEditor = new Editor($("variables"), json(api, () => trigger.operation && declaredBy(trigger.operation, api())));
const headersEditor = new Editor($("headers"), json(api, () => undefined));
const reference = new Reference(api);
// started is set after the first look at the server, whatever came of it.
let started = false;
// coveredTab is the tab that was in front before an example took its place.
let coveredTab;
let callerTimer;

// Tabs

function selectTab(tab) {
  workspace.activate(tab);
  queryEditor.open(tab.query);
  variablesEditor.open(tab.variables);
  trigger.label();
  const writes = trigger.operation?.kind === "mutation";
  showRun(undefined, writes ? "This one changes data: press Run to send it." : "Run an operation to see its result.");
  runChanged(tab);
}

// openTab shows a text in a new tab. The tab in front makes way for it, unless it holds the user's work.
function openTab(content) {
  const old = workspace.active;
  selectTab(new Tab(content));
  if (old.disposable) closeTab(old);
  else coveredTab = old;
}

function closeTab(tab) {
  tab.run?.stop();
  if (tab === workspace.active) {
    const index = workspace.tabs.indexOf(tab);
    selectTab(workspace.tabs[index - 1] ?? workspace.tabs[index + 1] ?? new Tab());
  }
  workspace.remove(tab);
  if (!tab.blank && tab.example === undefined) remember(tab, "closed");
  showTabs();
}

function showTabs() {
  drawTabs(workspace, selectTab, closeTab);
  for (const example of $("examples").children) {
    example.ariaCurrent = example.textContent === workspace.active.example ? "true" : null;
  }
}

function textChanged() {
  const tab = workspace.active;
  const { query, variables } = tab;
  const edited = [query, variables].some(({ past, future }) => past.length + future.length > 0);
  if (edited) tab.example = undefined;
  workspace.save(tab);
  notify("prettify");
  trigger.label();
  showTabs();
}

function openExample({ name, query, variables }) {
  const open = workspace.tabs.find((tab) => tab.example === name && tab.query.text === query);
  if (open) selectTab(open);
  else openTab({ query, variables, example: name });
  // A click is not consent to change data.
  const kind = trigger.operation?.kind;
  if (kind === "query" || kind === "subscription") run(trigger.operation);
}

// undoExample takes back the opening of an example, and reports whether there was one to take back.
function undoExample() {
  const tab = workspace.active;
  if (tab.example === undefined || !tab.disposable || coveredTab === tab || !workspace.tabs.includes(coveredTab)) return false;
  selectTab(coveredTab);
  closeTab(tab);
  return true;
}

// Runs

function run(operation) {
  const tab = workspace.active;
  const query = $("query").value;
  const variables = $("variables").value;
  tab.run?.stop();
  tab.run = new Run(operation?.kind, query, () => runChanged(tab));
  variablesEditor.check();
  headersEditor.check();
  const { debug, authHeader } = server.settings ?? {};
  try {
    if (query.trim() === "") throw new Error("Write an operation first.");
    const fault = operation && nameFault(operation, trigger.operations);
    if (fault) throw new Error(fault);
    parseObject(variables, "variables");
    const request = { query, operationName: operation?.name, variables, headers: readHeaders(authHeader) };
    tab.run.start(request, debug ? $("strategy").value : undefined, debug && $("compare").checked);
  } catch (error) {
    tab.run.fail(error.message, "not sent");
  }
}

function runByHand(operation) {
  if (!workspace.active.blank) remember(workspace.active, "run", operation?.name);
  run(operation);
  // On a narrow screen the result lies below the editor.
  $("status").scrollIntoView({ block: "nearest" });
}

function runChanged(tab) {
  showTabs();
  if (tab !== workspace.active) return;
  const { run } = tab;
  $("run").ariaDisabled = String(!started || run?.state === "waiting");
  const stoppable = run !== undefined && !run.ended;
  if (!stoppable && document.activeElement === $("stop")) $("run").focus();
  $("stop").disabled = !stoppable;
  if (!run) return;
  showRun(run);
  // The places of the server's errors hold only for the text that was sent.
  if (run.query === $("query").value) queryEditor.refuse(run.shown?.errors ?? []);
}

// callerChanged acts on the first key in the token or the headers, and reads the API again after the last.
function callerChanged() {
  for (const tab of workspace.tabs) tab.run?.callerChanged();
  showExpiry();
  clearTimeout(callerTimer);
  callerTimer = setTimeout(() => server.readAPI(), 400);
}

// The server

function settingsRead({ authHeader, debug, strategy, examples }, old) {
  setText($("token-header"), authHeader ? `(sent in ${authHeader})` : "(this schema checks none)");
  if (strategy !== old?.strategy) $("strategy").value = strategy;
  $("strategy").disabled = !debug;
  $("compare").disabled = !debug;
  $("no-debug").hidden = debug;
  $("response").classList.toggle("no-debug", !debug);
  if (JSON.stringify(examples) === JSON.stringify(old?.examples)) return;
  $("examples").replaceChildren(...examples.map((example) => button(() => openExample(example), example.name)));
  showTabs();
  if (!old) welcome(examples);
}

// welcome shows an example to a user who has no work of their own in front. Nothing that the user wrote is run.
function welcome(examples) {
  const tab = workspace.active;
  const firstVisit = tab.blank && tab.disposable && workspace.tabs.length === 1;
  const example = firstVisit ? examples[0] : examples.find(({ name, query }) => name === tab.example && query === tab.query.text);
  if (example) openExample(example);
  else if (firstVisit) openTab({ query: firstQuery(api()), example: "Example" });
}

function apiChanged() {
  reference.show();
  queryEditor.check();
  variablesEditor.check();
}

// Keys and buttons

// undoKey runs before the editors see the key, since it may be meant for a click on an example.
function undoKey(event) {
  const isUndo = (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key.toLowerCase() === "z";
  if (!isUndo || event.target.closest("input, #headers, dialog")) return;
  const inEditor = event.target.matches("textarea");
  if (!undoExample()) {
    if (inEditor) return;
    queryEditor.undo();
  }
  event.preventDefault();
  event.stopPropagation();
}

function shortcut(event) {
  if (event.defaultPrevented || document.querySelector("dialog[open]")) return;
  if ((event.ctrlKey || event.metaKey) && event.key === "k") {
    showAPI(true);
    $("search").focus();
    $("search").select();
  } else if (event.altKey && event.shiftKey && event.code === "KeyF") {
    tidy(queryEditor, variablesEditor);
  } else if (event.key === "Escape" && $("api").contains(event.target)) {
    $("query").focus();
  } else if (event.key === "Escape") {
    workspace.active.run?.stop();
  } else {
    return;
  }
  event.preventDefault();
}

queryEditor.onchange = textChanged;
variablesEditor.onchange = textChanged;
headersEditor.onchange = callerChanged;
$("token").addEventListener("input", callerChanged);
// A token that was pasted into a tab before it came into its field is still in storage.
$("token").addEventListener("change", () => workspace.tabs.forEach((tab) => workspace.save(tab)));
$("variables").addEventListener("focus", () => variablesEditor.check());
// Enter in a field submits a form, and that must not run anything.
$("request").addEventListener("submit", (event) => event.preventDefault());
$("stop").addEventListener("click", () => workspace.active.run?.stop());
$("prettify").addEventListener("click", () => tidy(queryEditor, variablesEditor));
$("new-tab").addEventListener("click", () => {
  selectTab(new Tab());
  $("query").focus();
});
for (const cancel of document.querySelectorAll("dialog .cancel")) {
  cancel.addEventListener("click", () => cancel.closest("dialog").close());
}
document.addEventListener("keydown", undoKey, { capture: true });
document.addEventListener("keydown", shortcut);
offerHistory(
  ({ query, variables }) => {
    openTab({ query, variables });
    $("query").focus();
  },
  () => workspace.saveAgain(),
);
setInterval(showExpiry, 1000);

arrangePanes();
selectTab(workspace.active);
reference.show();
await server.follow();
started = true;
runChanged(workspace.active);
