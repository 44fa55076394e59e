// Helpers for the page. Everything from the server goes into it as text, never as HTML.

export const $ = (id) => document.getElementById(id);

// element takes properties, and children that are nodes or text. A child that is false is left out.
export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

export const button = (onclick, ...children) => element("button", { type: "button", onclick }, ...children);

const token = /(?<key>"(?:[^"\\]|\\.)*"(?=:))|(?<string>"(?:[^"\\]|\\.)*")|(?<comment>^#.*)|(?<number>(?<![\w.])-?\d[\w.+-]*|\b(?:true|false|null)\b)|(?<keyword>@\w+|\b(?:var|as|func|AND|OR|NOT)\b)/g;

// colouredLine marks the tokens of a line of JSON or DQL, and keeps its indent when it wraps.
function colouredLine(text) {
  const line = document.createElement("div");
  line.style.setProperty("--indent", `${text.search(/\S|$/) + 4}ch`);
  let done = 0;
  for (const match of text.matchAll(token)) {
    const span = element("span", {}, match[0]);
    span.className = Object.keys(match.groups).find((kind) => match.groups[kind]);
    line.append(text.slice(done, match.index), span);
    done = match.index + match[0].length;
  }
  line.append(text.slice(done));
  return line;
}

export function colour(id, text) {
  // Past this size, a node for each token would stall the page.
  if (text.length > 100_000) $(id).textContent = text;
  else $(id).replaceChildren(...text.split(/(?<=\n)/).map(colouredLine));
}
