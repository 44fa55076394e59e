// Sends operations. Variables go as they were typed, because JavaScript's numbers would round an Int64.

function keepDigits(_, value, context) {
  const rounded = typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return rounded && JSON.rawJSON ? JSON.rawJSON(context.source) : value;
}

function body({ query, operationName, variables = "{}" }, strategy) {
  return `${JSON.stringify({ query, operationName, extensions: { strategy } }).slice(0, -1)},"variables":${variables}}`;
}

// post returns a GraphQL reply. Strategy may be undefined.
export async function post(request, strategy) {
  const headers = new Headers(request.headers);
  headers.set("Content-Type", "application/json");
  const response = await fetch("graphql", { method: "POST", headers, body: body(request, strategy) });
  return JSON.parse(await response.text(), keepDigits);
}

// subscribe calls hear with each reply, and end once if the server ends it. It returns a function that stops it.
export function subscribe(request, strategy, hear, end) {
  const socket = new WebSocket(new URL("graphql", location.href).href.replace(/^http/, "ws"), "graphql-transport-ws");
  const stop = () => {
    socket.onmessage = socket.onclose = null;
    // Closing one that is still connecting would put an error in the console.
    if (socket.readyState === WebSocket.CONNECTING) socket.onopen = () => socket.close();
    else socket.close();
  };
  socket.onopen = () => socket.send(JSON.stringify({ type: "connection_init", payload: request.headers }));
  socket.onclose = ({ code, reason }) => end(reason || `the connection was lost (${code})`);
  socket.onmessage = ({ data }) => {
    const { type, payload } = JSON.parse(data, keepDigits);
    if (type === "connection_ack") socket.send(`{"type":"subscribe","id":"1","payload":${body(request, strategy)}}`);
    if (type === "next") hear(payload);
    if (type === "error") hear({ errors: payload });
    if (type === "error" || type === "complete") {
      stop();
      end(type === "error" ? "with errors" : "by the server");
    }
  };
  return stop;
}
