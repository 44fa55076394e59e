// Reads a JSON list of supergraphs, each a list of its subgraphs' SDL.
// Prints a list with the errors of composing each, as text that is empty if there are none.
import { readFileSync } from "node:fs";
import { composeServices } from "@apollo/composition";
import { parse } from "graphql";

function errors(subgraphs) {
  const services = subgraphs.map((sdl, i) => ({ name: `s${i}`, url: `http://127.0.0.1:1/${i}`, typeDefs: parse(sdl) }));
  return (composeServices(services).errors ?? []).map((error) => error.message).join("\n");
}

console.log(JSON.stringify(JSON.parse(readFileSync(0, "utf8")).map(errors)));
