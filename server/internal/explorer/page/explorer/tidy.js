// The Prettify button.

import { jsonMistakes } from "./json.js";
import { syntaxError } from "./language.js";
import { notify } from "./notices.js";
import { prettyGraphQL, prettyJSON } from "./prettify.js";
import { closerOf, describe, isCloser, tokenize, withoutComments } from "./tokens.js";

// Laying out brackets that nest much deeper than this would stall the page.
const maxDepth = 100;

function depthMistake(text) {
  let depth = 0;
  for (const token of tokenize(text)) {
    if (closerOf.has(token.text)) depth++;
    if (isCloser(token.text)) depth--;
    if (depth > maxDepth) return { start: token.start, message: `The brackets nest more than ${maxDepth} deep.` };
  }
  return undefined;
}

// relayout gives an editor the same tokens in a new layout. The caret stays with its token, so Run means the same operation.
function relayout(editor, pretty) {
  const { text, end } = editor.state;
  const before = withoutComments(editor.language.tokenize(text));
  const after = withoutComments(editor.language.tokenize(pretty));
  const index = before.findLastIndex(({ start }) => start <= end);
  let caret = 0;
  if (index >= 0) {
    const within = end - before[index].start;
    // A caret in the space behind a token stays in that space, which may lie between two operations.
    caret = after[index].start + Math.min(within, before[index].text.length + 1);
  }
  caret = Math.min(caret, pretty.length);
  editor.apply({ text: pretty, start: caret, end: caret });
}

// tidy lays out the operation and the variables. It leaves a text with a syntax error alone, and says so.
export function tidy(queryEditor, variablesEditor) {
  const query = queryEditor.state.text;
  const variables = variablesEditor.state.text;
  const faults = [];
  const queryMistake = syntaxError(query) ?? depthMistake(query);
  if (queryMistake) faults.push(`Prettify cannot read the operation: ${describe(query, queryMistake)}`);
  else relayout(queryEditor, prettyGraphQL(query));
  const variablesMistake = jsonMistakes(variables)[0] ?? depthMistake(variables);
  if (variablesMistake) faults.push(`Prettify cannot read the variables: ${describe(variables, variablesMistake)}`);
  else relayout(variablesEditor, prettyJSON(variables));
  notify("prettify");
  notify("prettify", faults.join("\n"));
}
