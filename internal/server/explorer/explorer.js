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

async function ask(strategy) {
  const extensions = JSON.stringify(debug ? { strategy } : {});
  const response = await fetch("graphql", {
    method: "POST",
    headers: { ...JSON.parse(objectText("headers")), "Content-Type": "application/json" },
    body: `{"query":${JSON.stringify($("query").value)},"variables":${objectText("variables")},"extensions":${extensions}}`,
  });
  const { extensions: trace, ...reply } = JSON.parse(await response.text(), keepDigits);
  return { strategy, trace, failed: Boolean(reply.errors), text: JSON.stringify(reply, null, 2) };
}

function setStatus(text, bad) {
  $("status").textContent = text;
  $("status").className = bad ? "bad" : "";
}

function show(answers) {
  const [{ trace, text, failed }] = answers;
  const steps = trace?.dql ?? [];
  const notes = debug ? (trace?.plan ?? []) : ["Start the server with --debug to see the DQL and the plan."];
  $("result").textContent = text;
  $("dql").textContent = steps.map((step) => (steps.length > 1 ? `# ${step.title}\n` : "") + step.text).join("\n");
  $("plan").replaceChildren(...notes.map((note) => element("li", note)));
  const rows = answers.filter((answer) => answer.trace).map((answer, i) => {
    const { touched_uids: touched, timings_ms: ms } = answer.trace;
    const agreement = i === 0 ? "shown" : answer.text === text ? "same" : "differs";
    const row = document.createElement("tr");
    const cells = [answer.strategy, touched.toLocaleString(), ms.dgraph.toFixed(1), ms.total.toFixed(1), agreement];
    row.append(...cells.map((cell) => element("td", cell)));
    return row;
  });
  $("costs").tBodies[0].replaceChildren(...rows);
  $("costs").hidden = rows.length === 0;
  setStatus(failed ? "with errors" : "", failed);
}

async function run() {
  if ($("run").disabled) return;
  $("run").disabled = true;
  setStatus("running…");
  try {
    const chosen = $("strategy").value;
    const answers = [await ask(chosen)];
    // Comparing runs an operation three times, so one that wrote is not repeated.
    const writes = /(^|[\s}])mutation\b/.test($("query").value);
    if ($("compare").checked && !writes) {
      for (const other of strategies.filter((name) => name !== chosen)) answers.push(await ask(other));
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
  $("query").value = example.query;
  $("variables").value = example.variables;
  for (const other of $("examples").children) other.removeAttribute("aria-current");
  button.setAttribute("aria-current", "true");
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
  config.examples.forEach((example, i) => {
    const button = $("examples").appendChild(element("button", example.name));
    button.addEventListener("click", () => {
      choose(example, button);
      // A click is not consent to change data.
      if (!/^\s*mutation\b/.test(example.query)) run();
    });
    if (i === 0) choose(example, button);
  });
}

start();
