// What an editor asks of its text: the mistakes in it, and the completions at its caret.

import { rank } from "./api.js";
import { Reader } from "./reader.js";
import { tokenize } from "./tokens.js";

const documentOf = (api, tokens, whole) => new Reader(api, tokens, whole).read(Reader.prototype.document);

// operationAt returns the operation that the caret is in or after, or else the first.
export function operationAt(api, text, caret) {
  const { operations } = documentOf(api, tokenize(text));
  return operations.findLast(({ start }) => start <= caret) ?? operations[0];
}

// Each language is given functions, since the API and the operation change while it lives.
export const graphql = (api) => language((tokens, whole) => documentOf(api(), tokens, whole), false);

export const variables = (api, declared) =>
  language((tokens) => {
    const reader = new Reader(api(), tokens);
    return reader.read(() => reader.variables(declared()));
  }, true);

function language(read, json) {
  return {
    problems: (text) => read(tokenize(text)).problems,
    completions(text, caret) {
      const whole = tokenize(text);
      const word = whole.find(({ kind, start, end }) => start < caret && caret <= end && kind !== "mark");
      const inString = word?.kind === "unclosed" || (word?.kind === "string" && caret < word.end);
      if (word && word.kind !== "name" && !(json && inString)) return undefined;
      const start = word?.start ?? caret;
      const typed = text.slice(start, caret).replace(/^"/, "");
      const reader = read(whole.filter((token) => token.end <= start), whole);
      // The quote that seems to close a JSON string may open the next one.
      const end = inString ? caret + text.slice(caret).match(/^\w*"|^/)[0].length : (word?.end ?? caret);
      const options = reader.expected
        .map((option) => ({ ...option, rank: rank(option.name, typed) }))
        .filter((option) => option.rank >= 0)
        .sort((a, b) => a.rank - b.rank)
        .map((option) => {
          const suffix = text.slice(end).trimStart().startsWith(":") ? "" : option.suffix;
          return { ...option, insert: (option.quoted ? `"${option.name}"` : option.name) + suffix };
        });
      return { start, end, typed, options };
    },
  };
}
