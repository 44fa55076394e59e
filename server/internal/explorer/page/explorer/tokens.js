// Splits GraphQL or JSON into tokens. It takes any text, since the editor's is mostly unfinished.
//
// A token has a kind, its text, and the offsets of its start and its end. An "unclosed" token is
// a string that lacks its last quote, and a "mark" is punctuation or any stray character.

function tokenizer(...parts) {
  const pattern = new RegExp(parts.map((part) => part.source).join("|"), "gu");
  return (text) =>
    Array.from(text.matchAll(pattern), ({ 0: matched, index, groups }) => ({
      kind: Object.keys(groups).find((kind) => groups[kind] !== undefined),
      text: matched,
      start: index,
      end: index + matched.length,
    }));
}

// Commas mean nothing in GraphQL, so they are left out.
export const tokenize = tokenizer(
  /(?<comment>#[^\r\n]*)/,
  /(?<string>"""(?:\\"""|(?!\\?""")[^])*"""|"(?!"")[^"\\\n]*(?:\\.[^"\\\n]*)*")/,
  /(?<unclosed>"""[^]*|"[^\n]*)/,
  /(?<number>-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)/,
  /(?<name>[_A-Za-z]\w*)/,
  /(?<mark>\.\.\.|[^\s,])/,
);

// JSON has no comments and no single quotes. They get tokens so that each is marked as one mistake.
export const tokenizeJSON = tokenizer(
  /(?<comment>(?:#|\/\/)[^\n]*|\/\*[^]*?\*\/)/,
  /(?<string>"[^"\\\n]*(?:\\.[^"\\\n]*)*")/,
  /(?<unclosed>"[^\n]*)/,
  /(?<mark>[{}[\]:,])/,
  /(?<number>[-+.\d][^ \t\r\n{}[\]:,"]*)/,
  /(?<name>'[^'\n]*'|[^ \t\r\n{}[\]:,"]+)/,
);

// closerOf has the closing bracket for each opening one.
export const closerOf = new Map([
  ["{", "}"],
  ["[", "]"],
  ["(", ")"],
]);

export const isCloser = (text) => text === "}" || text === "]" || text === ")";

export const withoutComments = (tokens) => tokens.filter(({ kind }) => kind !== "comment");

// placeOf counts as the server does: from 1, and in code points.
export function placeOf(text, offset) {
  const lines = text.slice(0, offset).split("\n");
  return { line: lines.length, column: [...lines.at(-1)].length + 1 };
}

// describe words a mistake with its place, as in "3:5 Author has no field nme."
export function describe(text, { start, message }) {
  const { line, column } = placeOf(text, start);
  return `${line}:${column} ${message}`;
}

// spanAt returns the extent of the token at a place that the server names.
export function spanAt(text, { line, column }) {
  const lines = text.split("\n").slice(0, line);
  lines.push([...(lines.pop() ?? "")].slice(0, column - 1).join(""));
  const offset = lines.join("\n").length;
  const tokens = tokenize(text);
  const { start, end } = tokens.find((token) => token.end > offset) ?? tokens.at(-1) ?? { start: 0, end: 0 };
  return { start, end };
}
