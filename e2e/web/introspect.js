// Builds a client schema from a URL's introspection, and prints it beside the SDL of a file, both as graphql-js spells them.
import { readFileSync } from "node:fs";
import { assertValidSchema, buildClientSchema, buildSchema, getIntrospectionQuery, lexicographicSortSchema, printSchema } from "graphql";

const [url, sdlFile] = process.argv.slice(2);

function print(schema) {
  assertValidSchema(schema);
  return printSchema(lexicographicSortSchema(schema));
}

async function introspect(options) {
  const response = await fetch(url, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ query: getIntrospectionQuery(options) }),
  });
  const { data, errors } = await response.json();
  if (errors) throw new Error(JSON.stringify(errors));
  return print(buildClientSchema(data));
}

console.log(JSON.stringify({
  plain: await introspect(),
  full: await introspect({ specifiedByUrl: true, directiveIsRepeatable: true, schemaDescription: true, inputValueDeprecation: true, oneOf: true }),
  printed: print(buildSchema(readFileSync(sdlFile, "utf8"))),
}));
