"use strict";

// Everything from the server goes into the page as text, never as HTML.
const $ = (id) => document.getElementById(id);
const strategies = ["auto", "cascade", "inverse"];
let debug = false;

function element(tag, text) {
  const node = document.createElement(tag);
  node.textContent = text;
  return node;
}

const token = /(?<key>"(?:[^"\\]|\\.)*"(?=:))|(?<string>"(?:[^"\\]|\\.)*")|(?<comment>^#.*)|(?<number>(?<![\w.])-?\d[\w.+-]*|\b(?:true|false|null)\b)|(?<keyword>@\w+|\b(?:var|as|func|AND|OR|NOT)\b)/g;

// colouredLine marks the tokens of a line of JSON or DQL, and keeps its indent when it wraps.
function colouredLine(text) {
  const line = document.createElement("div");
  line.style.setProperty("--indent", `${text.search(/\S|$/) + 4}ch`);
  let done = 0;
  for (const match of text.matchAll(token)) {
    const span = element("span", match[0]);
    span.className = Object.keys(match.groups).find((kind) => match.groups[kind]);
    line.append(text.slice(done, match.index), span);
    done = match.index + match[0].length;
  }
  line.append(text.slice(done));
  return line;
}

function colour(id, text) {
  // Past this size, a node for each token would stall the page.
  if (text.length > 100_000) $(id).textContent = text;
  else $(id).replaceChildren(...text.split(/(?<=\n)/).map(colouredLine));
}

// The text is sent as typed, because JavaScript's numbers would round an Int64.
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

function keepDigits(_, value, context) {
  const rounded = typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return rounded && JSON.rawJSON ? JSON.rawJSON(context.source) : value;
}

function readForm() {
  return { query: $("query").value, variables: objectText("variables"), headers: JSON.parse(objectText("headers")) };
}

async function ask({ query, variables, headers }, strategy) {
  const extensions = JSON.stringify(debug ? { strategy } : {});
  const response = await fetch("graphql", {
    method: "POST",
    headers: { ...headers, "Content-Type": "application/json" },
    body: `{"query":${JSON.stringify(query)},"variables":${variables},"extensions":${extensions}}`,
  });
  const { extensions: trace, ...reply } = JSON.parse(await response.text(), keepDigits);
  return { strategy, trace, failed: Boolean(reply.errors), text: JSON.stringify(reply, null, 2) };
}

function setStatus(text, bad) {
  $("status").textContent = text;
  $("status").className = bad ? "bad" : "";
}

function costRow(answers, answer, shown) {
  const { touched_uids: touched, timings_ms: ms } = answer.trace;
  const agreement = answer === shown ? "shown" : answer.text === shown.text ? "same" : "differs";
  const row = document.createElement("tr");
  const cells = ["", touched.toLocaleString(), ms.dgraph.toFixed(1), ms.total.toFixed(1), agreement];
  row.append(...cells.map((cell) => element("td", cell)));
  const button = row.firstChild.appendChild(element("button", answer.strategy));
  button.title = "Show this strategy's DQL and plan";
  button.ariaCurrent = answer === shown ? "true" : null;
  button.addEventListener("click", () => show(answers, answer));
  return row;
}

function show(answers, shown = answers[0]) {
  const { trace, text, failed } = shown;
  const steps = trace?.dql ?? [];
  const notes = debug ? (trace?.plan ?? []) : ["Start the server with --debug to see the DQL and the plan."];
  colour("result", text);
  colour("dql", steps.map((step) => (steps.length > 1 ? `# ${step.title}\n` : "") + step.text).join("\n"));
  $("plan").replaceChildren(...notes.map((note) => element("li", note)));
  const rows = answers.filter((answer) => answer.trace).map((answer) => costRow(answers, answer, shown));
  $("costs").tBodies[0].replaceChildren(...rows);
  $("costs").hidden = rows.length === 0;
  setStatus(failed ? "with errors" : "", failed);
}

// mayWrite errs towards yes, since a wrong no would change data unasked.
const mayWrite = () => /\bmutation\b/.test($("query").value);

async function run() {
  if ($("run").disabled) return;
  $("run").disabled = true;
  setStatus("running…");
  try {
    const chosen = $("strategy").value;
    const request = readForm();
    // Comparing runs an operation three times, so one that wrote is not repeated.
    const writes = mayWrite();
    const answers = [await ask(request, chosen)];
    if ($("compare").checked && !writes) {
      for (const other of strategies.filter((name) => name !== chosen)) answers.push(await ask(request, other));
    }
    show(answers);
    if ($("compare").checked && writes) setStatus("a mutation runs once, so it is not compared");
  } catch (error) {
    show([{ text: error.message, failed: true }]);
  } finally {
    $("run").disabled = false;
  }
}

function choose(example, button) {
  if ($("run").disabled) return;
  $("query").value = example.query;
  $("variables").value = example.variables;
  for (const other of $("examples").children) other.removeAttribute("aria-current");
  button.setAttribute("aria-current", "true");
  // A click is not consent to change data.
  if (mayWrite()) show([{ text: "This one changes data: press Run to send it." }]);
  else run();
}

async function start() {
  $("request").addEventListener("submit", (event) => {
    event.preventDefault();
    run();
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
  });
  const config = await (await fetch("explorer.json")).json();
  debug = config.debug;
  $("strategy").value = config.strategy;
  $("strategy").disabled = $("compare").disabled = !debug;
  $("query").value = "{\n  __schema { queryType { fields { name } } }\n}\n";
  $("run").disabled = false;
  for (const example of config.examples) {
    const button = $("examples").appendChild(element("button", example.name));
    button.addEventListener("click", () => choose(example, button));
  }
  $("examples").firstChild?.click();
}

start();
