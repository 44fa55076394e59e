// Reads a document along the API's types. One walk serves both to find mistakes and, when it is
// cut short at the caret, to say what may come next. It reports only what the server would refuse.
//
// After a syntax error it finds its place again and reads on, so that completion still works. It
// reports nothing more in that definition, since what follows may only look wrong.

import { composite, members, operationKinds, required, typeName } from "./api.js";
import { isCloser } from "./tokens.js";

// Stop is thrown at a syntax error, and where the tokens run out.
class Stop {}

const keywords = (...names) => names.map((name) => ({ name }));
const bare = (token) => (token.kind === "string" ? token.text.slice(1, -1) : token.text);

export class Reader {
  problems = [];
  operations = [];
  // expected is what could have stood where the tokens ran out.
  expected = [];

  // syntaxError is the first one that was found.
  syntaxError;
  // lost is set from a syntax error to the end of its definition.
  lost = false;
  // awaited holds the closing bracket of each list that is being read.
  awaited = [];

  // The names of the fragments are given apart, since one may be defined after the caret.
  constructor(api, fragments = []) {
    this.api = api;
    this.fragments = fragments;
  }

  // read applies a rule to the tokens of one definition.
  read(tokens, rule) {
    this.tokens = tokens;
    this.at = 0;
    this.lost = false;
    this.awaited = [];
    this.expected = [];
    try {
      rule();
    } catch (error) {
      // Nesting that overflows the stack is left to the server to refuse.
      if (!(error instanceof Stop || error instanceof RangeError)) throw error;
    }
  }

  get next() {
    return this.tokens[this.at];
  }

  take(text) {
    return this.next?.text === text ? this.tokens[this.at++] : undefined;
  }

  offer(options, suffix = "") {
    if (!this.next) this.expected.push(...(options ?? []).map((option) => ({ suffix, ...option })));
  }

  report({ start, end }, message) {
    if (!this.lost) this.problems.push({ start, end, message });
  }

  // complain reports that the next token is not what the grammar wants.
  complain(wanted) {
    const { next } = this;
    if (next?.kind === "unclosed") this.report(next, "This string is not closed.");
    else if (next) this.report(next, `Expected ${wanted}, but found ${next.text.slice(0, 30)}.`);
    else if (this.tokens.length > 0) this.report(this.tokens.at(-1), `Expected ${wanted}, but the text ends.`);
    this.syntaxError ??= this.problems.at(-1);
    this.lost = true;
  }

  stop(wanted) {
    this.complain(wanted);
    throw new Stop();
  }

  // until reads items up to a closing bracket. It passes over an item that it cannot read.
  until(close, readItem) {
    this.awaited.push(close);
    while (!this.take(close)) {
      const before = this.at;
      try {
        readItem();
      } catch (error) {
        if (!(error instanceof Stop) || !this.next) throw error;
        if (this.at > before) continue;
        if (this.endsUnclosed(close)) break;
        this.at++;
      }
    }
    this.awaited.pop();
  }

  // endsUnclosed reports whether the next token belongs to something outside the list that is being read.
  endsUnclosed(close) {
    const { text } = this.next;
    return isCloser(text) ? this.awaited.includes(text) : text === "{" && close === ")";
  }

  need(text) {
    return this.take(text) ?? this.stop(`"${text}"`);
  }

  name(wanted, kind = "name") {
    return this.next?.kind === kind ? this.tokens[this.at++] : this.stop(wanted);
  }

  // find looks a token up among options. If they are not known it finds nothing, and reports nothing.
  find(token, options, lacks) {
    const found = options?.find(({ name }) => name === bare(token));
    if (options && !found) this.report(token, `${lacks} ${bare(token)}.`);
    return found;
  }

  // document reads the definitions of an outline.
  document(definitions) {
    for (const { tokens } of definitions) this.read(tokens, () => this.definition());
    return this;
  }

  definition() {
    this.operation = undefined;
    this.offer(keywords(...operationKinds.filter((kind) => this.api.roots[kind]), "fragment"), " ");
    if (this.take("fragment")) this.fragment();
    else if (this.next) this.operationDefinition();
  }

  operationDefinition() {
    const first = this.next;
    let kind = first.text === "{" ? "query" : first.text;
    if (!operationKinds.includes(kind)) {
      this.complain("{, query, mutation, subscription or fragment");
      // The first letter of a misspelt keyword is mostly right.
      kind = operationKinds.find((known) => known[0] === first.text[0].toLowerCase()) ?? "query";
    }
    this.operation = { start: first.start, variables: [] };
    this.operations.push(this.operation);
    if (this.api.known && !this.api.roots[kind]) this.report(first, `This API has no ${kind}s.`);
    if (first.text !== "{") {
      this.at++;
      if (this.next?.kind === "name") this.at++;
      if (this.take("(")) this.until(")", () => this.declaration());
      this.directives(kind.toUpperCase());
    }
    this.body(this.api.roots[kind]);
  }

  // body reads a definition's selections, and passes over anything in front of them.
  body(type) {
    if (this.next?.text !== "{") this.complain('"{"');
    while (this.next && this.next.text !== "{") this.at++;
    this.selections(type);
  }

  declaration() {
    this.need("$");
    const name = this.name("a variable's name").text;
    this.need(":");
    const type = this.typeReference();
    this.operation.variables.push({ name, type });
    if (this.take("=")) this.value(type);
    this.directives("VARIABLE_DEFINITION");
  }

  typeReference() {
    let ref;
    if (this.take("[")) {
      ref = { kind: "LIST", ofType: this.typeReference() };
      this.need("]");
    } else {
      const inputs = [...this.api.types.values()].filter((type) => !composite(type));
      this.offer(inputs.filter(({ name }) => !name.startsWith("__")));
      const token = this.name("a type");
      this.find(token, this.api.known ? inputs : undefined, "There is no input type");
      ref = { name: token.text };
    }
    return this.take("!") ? { kind: "NON_NULL", ofType: ref } : ref;
  }

  fragment() {
    this.name("a fragment's name");
    this.offer(keywords("on"), " ");
    this.need("on");
    const type = this.condition();
    this.directives("FRAGMENT_DEFINITION");
    this.body(type);
  }

  condition(within) {
    if (!this.next) this.offer(this.api.overlapping(within), " ");
    return this.find(this.name("a type"), this.api.known ? [...this.api.types.values()] : undefined, "There is no type");
  }

  selections(type) {
    this.need("{");
    if (this.next?.text === "}") this.complain("a field");
    this.until("}", () => this.selection(type));
  }

  selection(type) {
    if (this.take("...")) {
      this.spread(type);
    } else if (this.next?.text === "{") {
      // Its closing brace must not be taken for that of the selections around it.
      this.complain("a field");
      this.selections(undefined);
    } else {
      this.field(type);
    }
  }

  spread(type) {
    this.offer(keywords("on"), " ");
    this.offer(keywords(...this.fragments));
    if (this.next?.kind === "name" && this.next.text !== "on") {
      this.find(this.name(), keywords(...this.fragments), "There is no fragment");
      this.directives("FRAGMENT_SPREAD");
      return;
    }
    const narrowed = this.take("on") ? this.condition(type) : type;
    this.directives("INLINE_FRAGMENT");
    this.selections(narrowed);
  }

  field(parent) {
    const fields = this.api.selectable(parent);
    this.offer(fields);
    let token = this.name(this.next ? "a field" : "a field or }");
    if (this.take(":")) {
      this.offer(fields);
      token = this.name("a field");
    }
    const field = this.find(token, fields, `${parent?.name} has no field`);
    const type = this.api.named(field?.type);
    this.arguments(token, field);
    this.directives("FIELD");
    if (this.next?.text === "{") {
      if (type && !composite(type)) this.report(token, `${token.text} is of type ${type.name}, which has no fields.`);
      this.selections(type);
    } else if (composite(type) && this.next) {
      this.report(token, `${token.text} needs a selection of fields in { }.`);
    }
  }

  directives(location) {
    while (this.take("@")) {
      const allowed = this.api.directives?.filter(({ locations }) => locations.includes(location));
      this.offer(allowed);
      const token = this.name("a directive");
      this.arguments(token, this.find(token, allowed, "This place takes no directive"));
    }
  }

  arguments(token, owner) {
    const given = this.take("(") ? this.entries(")", owner?.args, `${token.text} has no argument`) : [];
    if (this.next) this.demand(token, owner?.args, given, token.text);
  }

  demand(token, inputs, given, owner) {
    const missing = inputs?.filter((input) => required(input) && !given.includes(input.name)) ?? [];
    if (missing.length > 0) this.report(token, `${owner} needs ${missing.map(({ name }) => name).join(", ")}.`);
  }

  // entries reads arguments or an object's keys, and returns their names.
  entries(close, inputs, lacks) {
    const given = [];
    this.until(close, () => {
      this.offer(inputs?.filter(({ name }) => !given.includes(name)).map((input) => ({ ...input, quoted: this.json })), ": ");
      const token = this.name(`a name or ${close}`, this.json ? "string" : "name");
      const input = this.find(token, inputs, lacks);
      if (given.includes(bare(token)) && !this.json) this.report(token, `${token.text} is given twice.`);
      given.push(bare(token));
      if (!this.take(":")) {
        this.complain('":"');
        // A name here may be the next key. Anything else can only be the value.
        if (!this.next || this.next.kind === token.kind) throw new Stop();
      }
      this.value(input?.type);
    });
    return given;
  }

  value(ref) {
    const type = this.api.named(ref);
    const first = this.next;
    if (type?.kind === "ENUM") this.offer(members(type).map((value) => ({ ...value, quoted: this.json })));
    if (type?.name === "Boolean") this.offer(keywords("true", "false"));
    if (this.take("[")) {
      this.until("]", () => this.value(ref));
    } else if (this.take("{")) {
      const keys = type?.kind === "INPUT_OBJECT" ? members(type) : undefined;
      this.demand(first, keys, this.entries("}", keys, `${type?.name} has no key`), type?.name);
    } else if (!this.json && this.take("$")) {
      // A fragment may use the variables of any operation.
      const declared = this.operation?.variables;
      this.offer((declared ?? this.operations.flatMap(({ variables }) => variables)).filter((v) => !type || typeName(v.type) === type.name));
      this.find(this.name("a variable's name"), declared, "The operation declares no variable");
    } else if (["name", "string", "number"].includes(first?.kind)) {
      this.at++;
      if (first.text === "null") return;
      if (type?.kind === "INPUT_OBJECT") this.report(first, `${type.name} is an object: write it in { }.`);
      if (type?.kind === "ENUM" && first.kind === (this.json ? "string" : "name")) this.find(first, members(type), `${type.name} has no value`);
    } else if (first?.kind === "unclosed") {
      this.complain("a value");
      this.at++;
    } else {
      this.stop("a value");
    }
  }

  // variables reads the JSON that gives values to declared variables.
  variables(tokens, declared) {
    this.json = true;
    this.read(tokens, () => {
      if (!this.next) return;
      this.need("{");
      this.entries("}", declared, "The operation declares no variable");
    });
    return this;
  }
}
