// Reads a document along the API's types. One walk serves both to find mistakes and, when it is
// cut short at the caret, to say what may come next. It reports only what the server would refuse.

import { composite, members, operationKinds, required, typeName } from "./api.js";

class Stop {}

const keywords = (...names) => names.map((name) => ({ name }));
const bare = (token) => (token.kind === "string" ? token.text.slice(1, -1) : token.text);

export class Reader {
  problems = [];
  operations = [];
  // expected is what could have stood where the tokens ran out.
  expected = [];

  // The tokens of the whole text are given apart, since a fragment may be defined after the caret.
  constructor(api, tokens, whole = tokens) {
    this.api = api;
    this.tokens = tokens.filter((token) => token.kind !== "comment");
    this.at = 0;
    this.fragments = whole.filter((_, i) => whole[i - 1]?.text === "fragment" && whole[i + 1]?.text === "on").map(({ text }) => text);
  }

  read(rule) {
    try {
      rule.call(this);
    } catch (error) {
      // Nesting that overflows the stack is left to the server to refuse.
      if (!(error instanceof Stop || error instanceof RangeError)) throw error;
    }
    return this;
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
    this.problems.push({ start, end, message });
  }

  stop(wanted) {
    const { next } = this;
    if (next?.kind === "unclosed") this.report(next, "This string is not closed.");
    else this.report(next ?? this.tokens.at(-1), `Expected ${wanted}, ${next ? `but found ${next.text.slice(0, 30)}` : "but the text ends"}.`);
    throw new Stop();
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

  document() {
    for (;;) {
      this.offer(keywords(...operationKinds.filter((kind) => this.api.roots[kind]), "fragment"), " ");
      if (!this.next) return;
      this.operation = undefined;
      if (this.take("fragment")) this.fragment();
      else this.definition();
    }
  }

  definition() {
    const first = this.next;
    const kind = first.text === "{" ? "query" : first.text;
    if (!operationKinds.includes(kind)) this.stop("{, query, mutation, subscription or fragment");
    this.operations.push((this.operation = { kind, start: first.start, variables: [] }));
    if (this.api.known && !this.api.roots[kind]) this.report(first, `This API has no ${kind}s.`);
    if (this.take(kind)) {
      if (this.next?.kind === "name") this.operation.name = this.name().text;
      if (this.take("(")) while (!this.take(")")) this.declaration();
      this.directives(kind.toUpperCase());
    }
    this.selections(this.api.roots[kind]);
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
    this.selections(type);
  }

  condition(within) {
    if (!this.next) this.offer(this.api.overlapping(within), " ");
    return this.find(this.name("a type"), this.api.known ? [...this.api.types.values()] : undefined, "There is no type");
  }

  selections(type) {
    this.need("{");
    do {
      if (this.take("...")) this.spread(type);
      else this.field(type);
    } while (!this.take("}"));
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
    while (!this.take(close)) {
      this.offer(inputs?.filter(({ name }) => !given.includes(name)).map((input) => ({ ...input, quoted: this.json })), ": ");
      const token = this.name(`a name or ${close}`, this.json ? "string" : "name");
      const input = this.find(token, inputs, lacks);
      if (given.includes(bare(token)) && !this.json) this.report(token, `${token.text} is given twice.`);
      given.push(bare(token));
      this.need(":");
      this.value(input?.type);
    }
    return given;
  }

  value(ref) {
    const type = this.api.named(ref);
    const first = this.next;
    if (type?.kind === "ENUM") this.offer(members(type).map((value) => ({ ...value, quoted: this.json })));
    if (type?.name === "Boolean") this.offer(keywords("true", "false"));
    if (this.take("[")) {
      while (!this.take("]")) this.value(ref);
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
    } else {
      this.stop("a value");
    }
  }

  // variables reads the JSON that gives values to declared variables.
  variables(declared) {
    this.json = true;
    if (!this.next) return;
    this.need("{");
    this.entries("}", declared, "The operation declares no variable");
    if (this.next) this.stop("the end");
  }
}
