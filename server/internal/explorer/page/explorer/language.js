// What an editor asks of its text: the tokens, the mistakes in it, and the completions at its caret.
//
// The completions come as the start of the word, what is typed of it, and the options. An option
// replaces the text from that start to its own end with its "insert", and puts its "after" behind the caret.

import { API, rank } from "./api.js";
import { tokenPlaceholder } from "./caller.js";
import { jsonMistakes } from "./json.js";
import { nameFault, operationsOf, outline } from "./outline.js";
import { Reader } from "./reader.js";
import { tokenize, tokenizeJSON, withoutComments } from "./tokens.js";

function readerFor(api, definitions) {
  const fragments = definitions.filter(({ kind, name }) => kind === "fragment" && name).map(({ name }) => name);
  return new Reader(api, fragments);
}

function readDocument(api, text) {
  const definitions = outline(text);
  return readerFor(api, definitions).document(definitions);
}

export const syntaxError = (text) => readDocument(new API(), text).syntaxError;

// declaredBy returns the variables that one operation of a text declares.
export function declaredBy(operation, api) {
  return new Reader(api).document([operation]).operations[0].variables;
}

function nameProblems(text) {
  const operations = operationsOf(text);
  return operations.flatMap((operation) => {
    const message = nameFault(operation, operations);
    const { start, end } = operation.tokens[operation.name ? 1 : 0];
    return message ? [{ start, end, message }] : [];
  });
}

function missingTokens(tokens) {
  const strings = tokens.filter(({ kind, text }) => kind === "string" && text.includes(tokenPlaceholder));
  return strings.map(({ start, end }) => ({ start, end, message: "A token stood here, and was not stored. Paste it again." }));
}

// tokenAt returns the word, string or comment that the caret is in, or is just behind.
const tokenAt = (tokens, caret) => tokens.find(({ kind, start, end }) => start < caret && caret <= end && kind !== "mark");

function matching(options, typed) {
  return options
    .map((option) => ({ ...option, rank: rank(option.name, typed) }))
    .filter((option) => option.rank >= 0)
    .sort((a, b) => a.rank - b.rank);
}

// expectedAt returns what may stand at an offset of a document.
function expectedAt(api, text, offset) {
  const definitions = outline(text);
  const reader = readerFor(api, definitions).document(definitions);
  const current = definitions.findLast(({ start }) => start < offset);
  const before = current?.tokens.filter(({ start }) => start < offset) ?? [];
  let finished = false;
  reader.read(before, () => {
    reader.definition();
    finished = true;
  });
  // Behind a whole definition, a new one may start.
  if (finished) reader.read([], () => reader.definition());
  return reader.expected;
}

// placeName decides what a name does to the text behind the caret. A word there is
// kept, unless it is the rest of this very name.
function placeName(option, text, typed, caret) {
  const rest = text.slice(caret).match(/^\w*/)[0];
  if (rest && typed + rest !== option.name) {
    return { ...option, end: caret, insert: option.name + option.suffix, after: " " };
  }
  const end = caret + rest.length;
  const hasSuffix = option.suffix === ": " && /^\s*:/.test(text.slice(end));
  return { ...option, end, insert: hasSuffix ? option.name : option.name + option.suffix, after: "" };
}

// placeJSON does the same in JSON, where a word that is kept also needs its quote and a comma.
function placeJSON(option, text, typed, caret, inString) {
  const name = option.quoted ? `"${option.name}"` : option.name;
  const behind = text.slice(caret);
  // A quote in front of a word opens the next string, and does not close this one.
  const [ending, rest] = behind.match(inString ? /^(\w*)"(?!\w)|^/ : /^(\w*)/);
  if (rest && typed + rest !== option.name) {
    return { ...option, end: caret, insert: name + option.suffix, after: inString ? ', "' : ", " };
  }
  const following = behind.slice(ending.length);
  const suffix = /^\s*:/.test(following) ? "" : option.suffix;
  return { ...option, end: caret + ending.length, insert: name + suffix, after: following.startsWith('"') ? ", " : "" };
}

// Each language is given functions, since the API and the operation change while it lives.
export function graphql(api) {
  return {
    tokenize,
    problems: (text) => [...readDocument(api(), text).problems, ...nameProblems(text), ...missingTokens(tokenize(text))],
    completions(text, caret) {
      const word = tokenAt(tokenize(text), caret);
      if (word && word.kind !== "name") return undefined;
      const start = word?.start ?? caret;
      const typed = text.slice(start, caret);
      const options = matching(expectedAt(api(), text, start), typed);
      return { start, typed, options: options.map((option) => placeName(option, text, typed, caret)) };
    },
  };
}

// json is the language of the variables. If declared returns nothing, as for the headers, any key will do.
export function json(api, declared) {
  const read = (tokens) => {
    const meaningful = withoutComments(tokens).filter(({ text }) => text !== ",");
    return new Reader(api()).variables(meaningful, declared());
  };
  return {
    tokenize: tokenizeJSON,
    problems(text) {
      const mistakes = jsonMistakes(text);
      if (mistakes.length > 0) return mistakes;
      const tokens = tokenizeJSON(text);
      return [...read(tokens).problems, ...missingTokens(tokens)];
    },
    completions(text, caret) {
      const tokens = tokenizeJSON(text);
      const word = tokenAt(tokens, caret);
      const inString = word?.kind === "unclosed" || (word?.kind === "string" && caret < word.end);
      if (word && word.kind !== "name" && !inString) return undefined;
      const start = word?.start ?? caret;
      const typed = text.slice(start, caret).replace(/^"/, "");
      const options = matching(read(tokens.filter(({ end }) => end <= start)).expected, typed);
      return { start, typed, options: options.map((option) => placeJSON(option, text, typed, caret, inString)) };
    },
  };
}
