// The help that an editor gives with brackets, quotes and indentation.
//
// Each function takes the editor's state: its text, and the start and the end of the selection.
// It returns the next state, or nothing if the key should do what it always does.

import { closerOf, isCloser } from "./tokens.js";

const step = "  ";

// replaced returns the state after a range is replaced. The caret goes between the two new texts.
export function replaced(text, start, end, beforeCaret, afterCaret = "") {
  const caret = start + beforeCaret.length;
  return { text: text.slice(0, start) + beforeCaret + afterCaret + text.slice(end), start: caret, end: caret };
}

const lineStart = (text, offset) => text.slice(0, offset).lastIndexOf("\n") + 1;

const indentAt = (text, offset) => text.slice(lineStart(text, offset), offset).match(/^[ \t]*/)[0];

// inIndent reports whether only spaces stand between the start of a line and an offset.
export const inIndent = (text, offset) => text.slice(lineStart(text, offset), offset).trim() === "";

// quotedAt returns the string or the comment that an offset is inside.
function quotedAt(tokens, offset) {
  return tokens.find(({ kind, start, end }) => {
    if (kind === "string") return start < offset && offset < end;
    return (kind === "comment" || kind === "unclosed") && start < offset && offset <= end;
  });
}

// unclosedCount is how many more opening brackets than closing ones of a kind there are.
function unclosedCount(tokens, closer) {
  const opening = tokens.filter(({ text }) => closerOf.get(text) === closer);
  const closing = tokens.filter(({ text }) => text === closer);
  return opening.length - closing.length;
}

// A bracket or a quote in front of a word is meant to go round it, so it is not closed at once.
const hasRoom = (text, offset) => /^[\s,:)\]}]?$/.test(text.charAt(offset));

function typeQuote({ text, start, end }, quoted) {
  if (quoted) {
    const escaped = text.slice(quoted.start, start).match(/\\*$/)[0].length % 2 === 1;
    const closes = quoted.kind === "string" && /^"+$/.test(text.slice(start, quoted.end));
    return closes && !escaped && start === end ? { text, start: start + 1, end: start + 1 } : undefined;
  }
  if (!hasRoom(text, end)) return undefined;
  const opensBlock = text.slice(0, start).endsWith('""');
  return replaced(text, start, end, '"', opensBlock ? '"""' : '"');
}

function typeCloser({ text, start, end }, closer, tokens) {
  const onBlankLine = inIndent(text, start);
  const gap = text.slice(end).match(/^\s*/)[0];
  const next = end + gap.length;
  if (start === end && text[next] === closer && unclosedCount(tokens, closer) <= 0) {
    // The bracket is there already, so the caret steps over it, and the blank line that it leaves goes.
    if (!onBlankLine || !gap.includes("\n")) return { text, start: next + 1, end: next + 1 };
    return replaced(text, lineStart(text, start), next + 1, indentAt(text, next) + closer);
  }
  if (!onBlankLine) return undefined;
  const open = [];
  for (const token of tokens.filter((token) => token.start < start)) {
    if (closerOf.has(token.text)) open.push(token);
    if (isCloser(token.text)) open.pop();
  }
  return open.length > 0 ? replaced(text, lineStart(text, start), end, indentAt(text, open.at(-1).start) + closer) : undefined;
}

// typeCharacter closes what a character opens, and steps over a closing one that is there already.
export function typeCharacter(state, character, tokenize) {
  if (character !== '"' && !closerOf.has(character) && !isCloser(character)) return undefined;
  const { text, start, end } = state;
  const tokens = tokenize(text.slice(0, start) + text.slice(end));
  const quoted = quotedAt(tokens, start);
  if (character === '"') return typeQuote(state, quoted);
  if (quoted) return undefined;
  if (isCloser(character)) return typeCloser(state, character, tokens);
  const closer = closerOf.get(character);
  const needsCloser = hasRoom(text, end) && unclosedCount(tokens, closer) >= 0;
  return needsCloser ? replaced(text, start, end, character, closer) : undefined;
}

// deletePair deletes both halves of an empty pair of brackets or quotes.
export function deletePair({ text, start, end }, tokenize) {
  const pair = text.slice(start - 1, start + 1);
  if (start !== end || !["{}", "[]", "()", '""'].includes(pair)) return undefined;
  const quoted = quotedAt(tokenize(text), start);
  return !quoted || quoted.text === pair ? replaced(text, start - 1, start + 1, "") : undefined;
}

// newLine keeps the indent. Behind an opening bracket it adds a step, and gives the closing one a line of its own.
export function newLine({ text, start, end }) {
  const indent = indentAt(text, start);
  const last = text.slice(lineStart(text, start), start).trimEnd().at(-1);
  if (!closerOf.has(last)) return replaced(text, start, end, `\n${indent}`);
  const spaces = text.slice(end).match(/^ */)[0].length;
  const closes = text[end + spaces] === closerOf.get(last);
  return replaced(text, start, end + spaces, `\n${indent}${step}`, closes ? `\n${indent}` : "");
}

// shiftLines indents the selected lines by a step, or takes a step away.
export function shiftLines({ text, start, end }, outwards) {
  const from = lineStart(text, start);
  // A selection that ends at the start of a line does not include that line.
  const last = end > start && text[end - 1] === "\n" ? end - 1 : end;
  const to = last + text.slice(last).search(/\n|$/);
  const lines = text.slice(from, to).split("\n");
  const shifted = lines.map((line) => (outwards ? line.replace(/^( {1,2}|\t)/, "") : step + line));
  const block = shifted.join("\n");
  const newStart = start === from && end > start ? from : Math.max(from, start + shifted[0].length - lines[0].length);
  const newEnd = Math.max(newStart, end + block.length - (to - from));
  return { text: text.slice(0, from) + block + text.slice(to), start: newStart, end: newEnd };
}
