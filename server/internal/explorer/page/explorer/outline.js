// Finds the definitions of a document, which are its operations and fragments, and the operation
// that the user means to run. It goes by brackets alone, so a mistake in one definition does not hide the next.

import { operationKinds } from "./api.js";
import { closerOf, isCloser, tokenize, withoutComments } from "./tokens.js";

const isKeyword = (token) => operationKinds.includes(token.text) || token.text === "fragment";

// looksLikeStart reports whether tokens read like the head of a definition, such as "query List {".
function looksLikeStart(tokens, at) {
  const [first, second, third] = tokens.slice(at, at + 3);
  if (first.text === "fragment") return third?.text === "on";
  const opener = second?.kind === "name" ? third : second;
  return isKeyword(first) && (opener?.text === "{" || opener?.text === "(");
}

// split groups tokens by definition, and says whether the last group was closed. With eager set,
// anything that looks like a definition starts one, even inside brackets.
function split(tokens, eager) {
  const groups = [];
  let group;
  let awaited = [];
  for (const [at, token] of tokens.entries()) {
    const afterJunk = group && awaited.length === 0 && !isKeyword(group[0]) && isKeyword(token);
    if (!group || afterJunk || (eager && looksLikeStart(tokens, at))) {
      group = [];
      awaited = [];
      groups.push(group);
    }
    group.push(token);
    if (closerOf.has(token.text)) {
      awaited.push(closerOf.get(token.text));
    } else if (isCloser(token.text) && awaited.includes(token.text)) {
      awaited.length = awaited.lastIndexOf(token.text);
      if (awaited.length === 0 && token.text === "}") group = undefined;
    }
  }
  return { groups, closed: !group };
}

// reopen ends an unclosed string at its first closing bracket, which was most likely meant as one.
function reopen(token) {
  const cut = token.kind === "unclosed" && !token.text.startsWith('"""') ? token.text.search(/[)\]}]/) : -1;
  if (cut < 0) return [token];
  const from = token.start + cut;
  const rest = tokenize(token.text.slice(cut)).map((part) => ({ ...part, start: from + part.start, end: from + part.end }));
  return [token, ...withoutComments(rest)];
}

// outline returns each definition's tokens, extent, name and kind. The kind is "query", "mutation",
// "subscription" or "fragment", and is missing where the first word is none of these.
export function outline(text) {
  const all = withoutComments(tokenize(text)).flatMap(reopen);
  const strict = split(all, false);
  // A field may be named "query", so the eager split is only for a text that is broken anyway.
  const { groups } = strict.closed ? strict : split(all, true);
  return groups.map((tokens) => {
    const [first, second] = tokens;
    const definition = { tokens, start: first.start, end: tokens.at(-1).end };
    if (first.text === "{") definition.kind = "query";
    if (isKeyword(first)) definition.kind = first.text;
    if (isKeyword(first) && second?.kind === "name") definition.name = second.text;
    return definition;
  });
}

export const operationsOf = (text) => outline(text).filter(({ kind }) => operationKinds.includes(kind));

// meant returns the only operation, or else the one that the selection is in. Where that is unclear it returns nothing.
export function meant(operations, start, end) {
  if (operations.length === 1) return operations[0];
  // A text that was restored opens with the caret at its start, which says nothing of what the user means.
  if (end === 0) return undefined;
  const touched = operations.filter((operation) => operation.start <= end && start <= operation.end);
  return touched.length === 1 ? touched[0] : undefined;
}

// nameFault says why a request could not tell the server which operation to run, if it could not.
export function nameFault(operation, operations) {
  if (operations.length < 2) return undefined;
  if (!operation.name) return "An operation needs a name when it is one of several.";
  const namesakes = operations.filter(({ name }) => name === operation.name);
  return namesakes.length > 1 ? `Two operations are named ${operation.name}.` : undefined;
}

// heading returns words such as "mutation Add".
export const heading = ({ kind, name }) => (name ? `${kind} ${name}` : kind);

// titleOf returns a short name for a text: that of its first operation, or of the first field in it.
export function titleOf(text) {
  const [operation] = operationsOf(text);
  if (operation?.name) return operation.name;
  const tokens = operation?.tokens ?? [];
  const field = tokens.find((token, at) => token.kind === "name" && tokens[at - 1]?.text === "{");
  return field?.text ?? "Untitled";
}
