// Finds the mistakes in JSON, and words them. JSON.parse names only the first, in each browser's own way.

import { describe, tokenizeJSON, withoutComments } from "./tokens.js";

const number = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
const validEscape = /\\(["\\/bfnrt]|u[0-9a-fA-F]{4})/g;
const literals = ["true", "false", "null"];

// Stop is thrown at a mistake after which the rest cannot be read with confidence.
class Stop {}

class Checker {
  mistakes = [];
  at = 0;

  constructor(tokens) {
    for (const token of tokens) {
      if (token.kind === "comment") this.report(token, "JSON has no comments.");
    }
    this.tokens = withoutComments(tokens);
  }

  get next() {
    return this.tokens[this.at];
  }

  take(text) {
    return this.next?.text === text ? this.tokens[this.at++] : undefined;
  }

  report({ start, end }, message) {
    this.mistakes.push({ start, end, message });
  }

  stop(wanted) {
    const { next } = this;
    if (next?.kind === "unclosed") this.report(next, "This string is not closed.");
    else if (next) this.report(next, `Expected ${wanted}, but found ${next.text.slice(0, 30)}.`);
    else this.report(this.tokens.at(-1), `Expected ${wanted}, but the text ends.`);
    throw new Stop();
  }

  document() {
    if (!this.next) return;
    this.value();
    if (this.next) this.stop("the end");
  }

  value() {
    const token = this.next;
    if (this.take("{")) {
      this.items("}", () => this.member());
    } else if (this.take("[")) {
      this.items("]", () => this.value());
    } else if (token?.kind === "number") {
      if (!number.test(token.text)) this.report(token, `${token.text} is not a number in JSON. If it is text, put it in double quotes.`);
      this.at++;
    } else if (literals.includes(token?.text)) {
      this.at++;
    } else {
      this.string("a value");
    }
  }

  items(close, readItem) {
    while (!this.take(close)) {
      readItem();
      const comma = this.take(",");
      const closes = this.next?.text === close;
      if (comma && closes) this.report(comma, `JSON allows no comma before ${close}.`);
      if (comma || closes) continue;
      const startsItem = this.next && (this.next.kind !== "mark" || "{[".includes(this.next.text));
      if (!startsItem) this.stop(`a comma or ${close}`);
      this.report(this.next, "A comma is missing before this.");
    }
  }

  member() {
    this.string("a key in double quotes");
    if (!this.take(":")) this.stop('":"');
    this.value();
  }

  string(wanted) {
    const token = this.next;
    if (token?.kind === "string") {
      const plain = token.text.replace(validEscape, "");
      if (plain.includes("\\")) this.report(token, "This string has a backslash that starts no escape. Write \\\\ for a backslash.");
      else if (/[\x00-\x1f]/.test(plain)) this.report(token, "This string has a control character. Write \\t for a tab.");
    } else if (token?.kind === "name" || token?.kind === "number") {
      const word = token.text.replace(/^['“”‘’]|['“”‘’]$/g, "");
      if (word.trim()) this.report(token, `Text in JSON needs double quotes: "${word.slice(0, 30)}".`);
      else this.report(token, "JSON does not allow this kind of space or quote.");
    } else {
      this.stop(wanted);
    }
    this.at++;
  }
}

// jsonMistakes returns the extent and the message of each mistake. An empty text has none.
export function jsonMistakes(text) {
  const checker = new Checker(tokenizeJSON(text));
  try {
    checker.document();
  } catch (error) {
    // Nesting that overflows the stack is left to the server to refuse.
    if (!(error instanceof Stop || error instanceof RangeError)) throw error;
  }
  return checker.mistakes.sort((a, b) => a.start - b.start);
}

// parseObject returns the object in a text, which may be empty. What names the text in an error, as "variables" does.
export function parseObject(text, what) {
  let value;
  try {
    value = JSON.parse(text.trim() || "{}");
  } catch {
    const [first] = jsonMistakes(text);
    throw new Error(`The ${what} are not valid JSON${first ? `: ${describe(text, first)}` : "."}`);
  }
  if (value === null || typeof value !== "object" || Array.isArray(value)) {
    throw new Error(`The ${what} must be a JSON object.`);
  }
  return value;
}
