// Talks to the server, and words what goes wrong on the way.
// Variables go as they were typed, because JavaScript's numbers would round an Int64.

function keepDigits(_, value, context) {
  const rounded = typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return rounded && JSON.rawJSON ? JSON.rawJSON(context.source) : value;
}

// A reviver is slow, so a text with no long number goes without.
const parse = (text) => JSON.parse(text, /\d{16}/.test(text) ? keepDigits : undefined);

function body({ query, operationName, variables = "" }, strategy) {
  const start = JSON.stringify({ query, operationName, extensions: { strategy } }).slice(0, -1);
  return `${start},"variables":${variables.trim() || "{}"}}`;
}

// fetchObject returns the JSON object at a path. It fails unless that passes the test, which wanted puts in words.
async function fetchObject(path, options, wanted, test) {
  let response;
  let text;
  try {
    response = await fetch(path, options);
    text = await response.text();
  } catch (error) {
    if (error.name === "TimeoutError") throw new Error(`The server at ${location.host} does not answer.`);
    if (response) throw new Error("The connection broke before the whole reply had come.");
    throw new Error(`The server at ${location.host} cannot be reached. Check that it is running.`);
  }
  let value;
  try {
    value = parse(text);
  } catch {
    // The error below shows the text.
  }
  if (value && test(value)) return value;
  const excerpt = text.trim().slice(0, 200) || "(nothing)";
  throw new Error(`The answer has HTTP status ${response.status}, and is not ${wanted}. It starts: ${excerpt}`);
}

export function getSettings(signal) {
  return fetchObject("explorer.json", { signal, cache: "no-store" }, "the explorer's settings", ({ examples }) => Array.isArray(examples));
}

// post returns a GraphQL reply. The strategy and the signal, which cancels the request, may be undefined.
export function post(request, strategy, signal) {
  const headers = new Headers(request.headers);
  headers.set("Content-Type", "application/json");
  const isReply = ({ data, errors }) => (errors === undefined ? data !== undefined : Array.isArray(errors) && errors.every(Boolean));
  return fetchObject("graphql", { method: "POST", headers, body: body(request, strategy), signal }, "a GraphQL reply", isReply);
}

// subscribe calls hear with each reply, and end once if the server ends the subscription. The signal stops it.
export function subscribe(request, strategy, signal, hear, end) {
  const socket = new WebSocket(new URL("graphql", location.href).href.replace(/^http/, "ws"), "graphql-transport-ws");
  let lost = "the WebSocket could not be opened. Check that the server is running, and that no proxy blocks it";
  const stop = () => {
    socket.onmessage = null;
    socket.onclose = null;
    // Closing one that is still connecting would put an error in the console.
    if (socket.readyState === WebSocket.CONNECTING) socket.onopen = () => socket.close();
    else socket.close();
  };
  signal.addEventListener("abort", stop);
  socket.onopen = () => {
    lost = "the connection to the server was lost";
    socket.send(JSON.stringify({ type: "connection_init", payload: request.headers }));
  };
  socket.onclose = ({ reason }) => end(reason || lost);
  socket.onmessage = ({ data }) => {
    const { type, payload } = parse(data);
    if (type === "connection_ack") socket.send(`{"type":"subscribe","id":"1","payload":${body(request, strategy)}}`);
    if (type === "ping") socket.send('{"type":"pong"}');
    if (type === "next") hear(payload);
    if (type === "error") hear({ errors: payload });
    if (type === "error" || type === "complete") {
      stop();
      end(type === "error" ? "with errors" : "by the server");
    }
  };
}
