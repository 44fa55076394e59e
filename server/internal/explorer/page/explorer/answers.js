// The panes of the result, the DQL and the plan.

import { $, button, colour, element } from "./dom.js";

export function answerOf({ extensions: trace, ...reply }, strategy) {
  return { strategy, trace, errors: reply.errors, text: JSON.stringify(reply, null, 2) };
}

export function setStatus(text, bad) {
  $("status").textContent = text;
  $("status").className = bad ? "bad" : "";
}

function costRow(answers, answer, shown) {
  const { touched_uids: touched, timings_ms: ms } = answer.trace;
  const agreement = answer === shown ? "shown" : answer.text === shown.text ? "same" : "differs";
  const pick = button(() => {
    show(answers, answer);
    $("costs").querySelector("[aria-current]").focus();
  }, answer.strategy);
  pick.title = "Show this strategy's DQL and plan";
  pick.ariaCurrent = answer === shown ? "true" : null;
  const cells = [pick, touched.toLocaleString(), ms.dgraph.toFixed(1), ms.total.toFixed(1), agreement];
  return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
}

export function show(answers, shown = answers[0]) {
  const { trace, text, errors } = shown;
  const steps = trace?.dql ?? [];
  colour("result", text);
  colour("dql", steps.map((step) => (steps.length > 1 ? `# ${step.title}\n` : "") + step.text).join("\n"));
  $("plan").replaceChildren(...(trace?.plan ?? []).map((note) => element("li", {}, note)));
  const rows = answers.filter((answer) => answer.trace).map((answer) => costRow(answers, answer, shown));
  $("costs").tBodies[0].replaceChildren(...rows);
  $("costs").hidden = rows.length === 0;
  setStatus(errors ? "with errors" : "", errors);
}
