// Splits GraphQL, or JSON, into tokens. It takes any text, since the editor's is mostly unfinished.

const pattern = new RegExp(
  [
    /(?<comment>#.*)/,
    /(?<string>"""(?:\\"""|[^])*?"""|"(?!"")(?:[^"\\\n]|\\.)*")/,
    /(?<unclosed>"""[^]*|".*)/,
    /(?<number>-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)/,
    /(?<name>[_A-Za-z]\w*)/,
    /(?<mark>\.\.\.|[^\s,])/,
  ]
    .map((part) => part.source)
    .join("|"),
  "gu",
);

export function tokenize(text) {
  return Array.from(text.matchAll(pattern), ({ 0: text, index, groups }) => ({
    kind: Object.keys(groups).find((kind) => groups[kind] !== undefined),
    text,
    start: index,
    end: index + text.length,
  }));
}

// placeOf counts as the server does: from 1, and in code points.
export function placeOf(text, offset) {
  const lines = text.slice(0, offset).split("\n");
  return { line: lines.length, column: [...lines.at(-1)].length + 1 };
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
