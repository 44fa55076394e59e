// The API, as introspection describes it.

export const introspection = `{
  __schema {
    query: queryType { name } mutation: mutationType { name } subscription: subscriptionType { name }
    directives { name description locations args { ...input } }
    types {
      kind name description interfaces { name } possibleTypes { name }
      fields(includeDeprecated: true) { name description deprecationReason args { ...input } type { ...type } }
      inputFields { ...input }
      enumValues(includeDeprecated: true) { name description deprecationReason }
    }
  }
}
fragment input on __InputValue { name description defaultValue type { ...type } }
fragment type on __Type { kind name ofType { kind name ofType { kind name ofType { kind name ofType { kind name ofType { kind name } } } } } }`;

export const operationKinds = ["query", "mutation", "subscription"];

export const typeName = (ref) => (ref?.ofType ? typeName(ref.ofType) : ref?.name);

export function typeText(ref) {
  if (ref.kind === "NON_NULL") return `${typeText(ref.ofType)}!`;
  return ref.kind === "LIST" ? `[${typeText(ref.ofType)}]` : ref.name;
}

export const required = (input) => input.type.kind === "NON_NULL" && input.defaultValue == null;

export const composite = (type) => ["OBJECT", "INTERFACE", "UNION"].includes(type?.kind);

// members returns a type's fields, keys or values.
export const members = (type) => ({ INPUT_OBJECT: type.inputFields, ENUM: type.enumValues })[type.kind] ?? type.fields ?? [];

const typename = { name: "__typename", args: [], type: { name: "String" } };
const introspecting = [
  { name: "__schema", args: [], type: { name: "__Schema" } },
  { name: "__type", args: [{ name: "name", type: { kind: "NON_NULL", ofType: { name: "String" } } }], type: { name: "__Type" } },
];

export class API {
  // Without a schema it knows nothing, and so finds fault with nothing.
  constructor(schema) {
    this.known = Boolean(schema);
    this.types = new Map(schema?.types.map((type) => [type.name, type]));
    this.directives = schema?.directives;
    this.roots = Object.fromEntries(operationKinds.map((kind) => [kind, this.named(schema?.[kind])]));
  }

  named(ref) {
    return this.types.get(typeName(ref));
  }

  // selectable returns what may be selected on a type, or undefined if that is not known.
  selectable(type) {
    if (!composite(type)) return undefined;
    const unlisted = [typename, ...(type === this.roots.query ? introspecting : [])];
    return [...members(type), ...unlisted.filter(({ name }) => !members(type).some((field) => field.name === name))];
  }

  // overlapping returns the types that a fragment inside a type may name.
  overlapping(type) {
    const all = [...this.types.values()].filter((other) => composite(other) && !other.name.startsWith("__"));
    const objects = (of) => (of.kind === "OBJECT" ? [of] : (of.possibleTypes ?? [])).map(({ name }) => name);
    return type ? all.filter((other) => objects(other).some((name) => objects(type).includes(name))) : all;
  }
}

// rank says how well a name matches what was typed: 0 is best, and -1 is not at all.
export function rank(name, typed) {
  const [text, wanted] = [name.toLowerCase(), typed.toLowerCase()];
  return [name === typed, text.startsWith(wanted), text.includes(wanted)].indexOf(true);
}

// firstQuery returns a query to start from where the server offers no example: one for the schema's first list.
export function firstQuery(api) {
  const listing = api.roots.query?.fields.find(({ name }) => name.startsWith("query"));
  const fields = api.named(listing?.type)?.fields ?? [];
  const leaves = fields.filter(({ type }) => ["SCALAR", "ENUM"].includes(api.named(type)?.kind));
  if (leaves.length === 0) return "{\n  __typename\n}\n";
  const lines = leaves.slice(0, 5).map(({ name }) => `    ${name}\n`);
  return `{\n  ${listing.name}(first: 10) {\n${lines.join("")}  }\n}\n`;
}
