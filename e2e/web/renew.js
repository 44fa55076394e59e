// Subscribes with a token that is about to expire, and prints "renewed" once the client has come back with another.
// Arguments: the URL, the brief token, and a lasting one.
import { createClient } from "graphql-ws";
import WebSocket from "ws";

const [url, ...tokens] = process.argv.slice(2);
const client = createClient({
  url: url.replace(/^http/, "ws"),
  webSocketImpl: WebSocket,
  connectionParams: () => ({ "X-Token": tokens.shift() }),
  retryWait: async () => {},
});
// An error ends this loop with an exception.
for await (const _ of client.iterate({ query: "subscription { queryMemo { text } }" })) {
  if (tokens.length === 0) break;
}
await client.dispose();
console.log(tokens.length === 0 ? "renewed" : "ended");
