// Colours the JSON and the DQL of an answer, a line at a time.

import { element } from "./dom.js";

const token = new RegExp(
  [
    /(?<key>"[^"\\]*(?:\\.[^"\\]*)*"(?=:))/,
    /(?<string>"[^"\\]*(?:\\.[^"\\]*)*")/,
    /(?<comment>^#.*)/,
    /(?<number>(?<![\w.])-?\d[\w.+-]*|\b(?:true|false|null)\b)/,
    /(?<keyword>@\w+|\b(?:var|as|func|AND|OR|NOT)\b)/,
  ]
    .map((part) => part.source)
    .join("|"),
  "g",
);

// Past this size, a node for each token would stall the page.
const maxColoured = 100_000;

// colouredLine marks the tokens of a line, and keeps its indent when it wraps.
export function colouredLine(text) {
  const line = element("div", { className: "line" });
  line.style.setProperty("--indent", `${text.search(/\S|$/) + 4}ch`);
  let done = 0;
  for (const match of text.length > maxColoured ? [] : text.matchAll(token)) {
    const className = Object.keys(match.groups).find((kind) => match.groups[kind]);
    line.append(text.slice(done, match.index), element("span", { className }, match[0]));
    done = match.index + match[0].length;
  }
  line.append(text.slice(done));
  return line;
}

export const linesPerChunk = 100;

// plainChunk returns lines as plain text, which the browser does not lay out until it comes near the view.
export function plainChunk(lines) {
  const chunk = element("div", { className: "chunk" }, lines.join(""));
  chunk.style.containIntrinsicBlockSize = `auto ${lines.length}lh`;
  return chunk;
}

export function showColoured(pane, text) {
  if (pane.textContent === text) return;
  const lines = text.split(/(?<=\n)/);
  const parts = document.createDocumentFragment();
  for (let from = 0; from < lines.length; from += linesPerChunk) {
    const some = lines.slice(from, from + linesPerChunk);
    if (text.length > maxColoured) parts.append(plainChunk(some));
    else parts.append(...some.map(colouredLine));
  }
  pane.replaceChildren(parts);
}
