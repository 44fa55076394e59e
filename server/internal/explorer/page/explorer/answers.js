// The panes of the result, the DQL and the plan.

import { copyOnClick } from "./clipboard.js";
import { showColoured } from "./colour.js";
import { $, button, counted, element, setText } from "./dom.js";
import { ResultView } from "./result.js";

const maxErrors = 5;

const view = new ResultView($("result"));
// current is the run on show, if there is one.
let current;

function dqlOf(answer) {
  const steps = answer?.trace?.dql ?? [];
  return steps.map(({ title, text }) => (steps.length > 1 ? `# ${title}\n${text}` : text)).join("\n");
}

function setStatus(text, bad) {
  setText($("status"), text);
  $("status").className = bad ? "bad" : "";
}

function showStatus({ answers, shown, notes, failed, earlierCaller }) {
  const hasErrors = shown?.errors.length > 0;
  const others = answers.filter((answer) => answer !== shown && answer.errors.length > 0);
  const parts = [
    hasErrors ? !notes.includes("ended: with errors") && "with errors" : shown?.rows,
    !hasErrors && others.length > 0 && `errors under ${others.map(({ strategy }) => strategy).join(" and ")}`,
    ...notes,
    shown && earlierCaller && "for an earlier token or headers",
  ];
  setStatus(parts.filter(Boolean).join(" · ") || "done", failed || hasErrors || others.length > 0);
}

// showErrors repeats the errors above the result, where they would come after all of its rows.
function showErrors(errors) {
  const items = errors.slice(0, maxErrors).map(({ message, extensions }) => {
    const code = extensions?.code && element("code", {}, `${extensions.code} `);
    return element("li", {}, code, String(message));
  });
  if (errors.length > maxErrors) items.push(element("li", {}, `The result has ${counted(errors.length - maxErrors, "more error")}.`));
  $("errors").replaceChildren(...items);
}

function agreement(answer, shown) {
  if (answer.errors.length > 0) return "errors";
  if (answer === shown) return "shown";
  return answer.text === shown.text ? "same" : "differs";
}

function costRow(run, answer) {
  const pick = button(() => {
    run.shown = answer;
    showRun(run);
    $("costs").querySelector("[aria-current]").focus();
  }, answer.strategy);
  pick.title = "Show this strategy's DQL and plan";
  pick.ariaCurrent = answer === run.shown ? "true" : null;
  const { touched_uids: touched, timings_ms: ms } = answer.trace ?? {};
  const costs = answer.trace ? [touched.toLocaleString("en"), ms.dgraph.toFixed(1), ms.total.toFixed(1)] : ["–", "–", "–"];
  const cells = [pick, ...costs, agreement(answer, run.shown)];
  return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
}

function showPlan(run) {
  const notes = run?.shown?.trace?.plan ?? [];
  $("plan").replaceChildren(...notes.map((note) => element("li", {}, note)));
  const answers = run?.answers ?? [];
  const listed = answers.length > 1 ? answers : answers.filter(({ trace }) => trace);
  $("costs").tBodies[0].replaceChildren(...listed.map((answer) => costRow(run, answer)));
  $("costs").hidden = listed.length === 0;
}

function showFoldButton() {
  $("fold-rows").hidden = !view.hasRows;
  $("fold-rows").textContent = current?.folds.rows ? "Unfold rows" : "Fold rows";
}

// showRun shows a run as far as it has got. Without one, it shows the hint.
export function showRun(run, hint) {
  const waiting = run?.state === "waiting";
  $("answer").classList.toggle("stale", Boolean(waiting || (run?.shown && (run.stale || run.earlierCaller))));
  if (waiting) {
    // What was there stays, in grey, so that a quick run does not flicker.
    setStatus("running…");
    return;
  }
  current = run;
  const answer = run?.shown;
  if (answer) view.show(answer.text, run.folds);
  else view.say(run?.message ?? hint);
  showErrors(answer?.errors ?? []);
  showColoured($("dql"), dqlOf(answer));
  showPlan(run);
  showFoldButton();
  $("copy-result").disabled = !answer;
  $("copy-dql").disabled = dqlOf(answer) === "";
  if (run) showStatus(run);
  else setStatus("");
}

$("fold-rows").addEventListener("click", () => {
  view.foldRows(!current.folds.rows);
  showFoldButton();
});
copyOnClick($("copy-result"), () => current.shown.text);
copyOnClick($("copy-dql"), () => dqlOf(current.shown));
