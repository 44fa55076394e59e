// Subscribes with the client of each protocol, writes, and prints what each has heard as JSON.
// Arguments: the URL, and a token whose USER is "ann".
import { createClient } from "graphql-ws";
import { SubscriptionClient } from "subscriptions-transport-ws";
import WebSocket from "ws";

const [url, token] = [process.argv[2].replace(/^http/, "ws"), process.argv[3]];
const connectionParams = { "X-Token": token };
const current = createClient({ url, connectionParams, webSocketImpl: WebSocket, keepAlive: 20, retryAttempts: 0 });
const legacy = new SubscriptionClient(url, { connectionParams }, WebSocket);

// Each returns a function that waits for an operation's next event, and one that stops it.
const clients = {
  "graphql-ws": (query) => events((sink) => current.subscribe({ query }, sink)),
  "subscriptions-transport-ws": (query) => events((sink) => legacy.request({ query }).subscribe(sink).unsubscribe),
};

function events(start) {
  let stop;
  const stream = new ReadableStream({
    start(controller) {
      stop = start({
        next: (reply) => controller.enqueue(JSON.stringify(reply)),
        error: (errors) => controller.enqueue("error: " + [errors].flat()[0].message),
        complete: () => controller.enqueue("complete"),
      });
    },
  }).getReader();
  return [async () => (await stream.read()).value, stop];
}

const heard = {};
for (const [name, send] of Object.entries(clients)) {
  const log = (heard[name] = []);
  const write = async (owner, text) => {
    const [reply] = send(`mutation { addMemo(input: {owner: "${owner}", text: "${text}", folder: {name: "${name}"}}) { numUids } }`);
    await reply();
    return reply();
  };
  const [next, stop] = send(`subscription { queryMemo(filter: {folder: {name: {eq: "${name}"}}}) { text } }`);
  log.push(await next());
  await write("bob", "his");
  log.push(await write("ann", "hers"), await next());
  stop();
  log.push(await send("subscription { queryMemo { txt } }")[0]());
}
await current.dispose();
legacy.close();
console.log(JSON.stringify(heard));
