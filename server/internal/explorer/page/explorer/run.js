// One run of an operation, from its request to its answers. It does not touch the page.

import { post, subscribe } from "./client.js";
import { counted } from "./dom.js";
import { Folds } from "./result.js";

const strategies = ["auto", "cascade", "inverse"];
const maybeWritten = "The mutation may have been written all the same. Look at the data before you run it again.";

// listsIn returns the key and the length of each outermost list of rows in a reply's data.
function listsIn(object, isRoot) {
  return Object.entries(object ?? {}).flatMap(([key, value]) => {
    if (value === null || typeof value !== "object") return [];
    if (!Array.isArray(value)) return listsIn(value, false);
    // Below the root, a list of strings or numbers is the value of one field.
    const hasRows = isRoot || value.every((item) => typeof item === "object");
    return hasRows ? [{ key, isRoot, length: value.length }] : [];
  });
}

// rowCount returns words such as "3 rows", or "3 rows in posts, 1 row in authors".
function rowCount(data) {
  const lists = listsIn(data, true);
  if (lists.length === 1 && lists[0].isRoot) return counted(lists[0].length, "row");
  const parts = lists.slice(0, 3).map(({ key, length }) => `${counted(length, "row")} in ${key}`);
  if (lists.length > 3) parts.push(counted(lists.length - 3, "more list"));
  return parts.join(", ");
}

// answerOf keeps the trace, which has the DQL and the plan, apart from the text that is shown as the result.
function answerOf({ extensions, ...reply }, strategy) {
  const trace = extensions?.timings_ms ? extensions : undefined;
  const shown = trace ? reply : { ...reply, extensions };
  return { strategy, trace, errors: reply.errors ?? [], rows: rowCount(reply.data), text: JSON.stringify(shown, null, 2) };
}

export class Run {
  // state is "waiting" for a first answer, "live" while a subscription streams, or "ended".
  state = "waiting";
  // answers has one for each strategy that was tried, and shown is the one that the user looks at.
  answers = [];
  shown;
  // message stands in place of an answer, where there is none.
  message;
  // notes are said in the status, behind the count of rows.
  notes = [];
  // lastingNotes are added to the notes of each answer.
  lastingNotes = [];
  failed = false;
  // stale is set if the answer on show is no longer what the server would give.
  stale = false;
  // earlierCaller is set if the token or the headers have changed since the request.
  earlierCaller = false;
  folds = new Folds();
  canceller = new AbortController();

  // onchange is called whenever there is something new to show.
  constructor(kind, query, onchange) {
    this.kind = kind;
    this.query = query;
    this.onchange = onchange;
  }

  get ended() {
    return this.state === "ended";
  }

  // start sends a request. The strategy is undefined if the server lets no request choose one.
  start(request, strategy, compare) {
    // Comparing runs an operation three times, so it is only for what is known to be a query.
    const compares = compare && this.kind === "query";
    this.lastingNotes = compare && !compares && this.kind ? [`a ${this.kind} runs once, so it is not compared`] : [];
    if (this.kind === "subscription") this.follow(request, strategy);
    else this.ask(request, compares ? [strategy, ...strategies.filter((other) => other !== strategy)] : [strategy]);
    this.onchange();
  }

  async ask(request, chosen) {
    const answers = [];
    try {
      for (const strategy of chosen) {
        const reply = await post(request, strategy, this.canceller.signal);
        answers.push(answerOf(reply, strategy));
      }
    } catch (error) {
      if (!this.ended) this.fail(this.kind === "mutation" ? `${error.message}\n\n${maybeWritten}` : error.message);
      return;
    }
    if (this.ended) return;
    this.state = "ended";
    this.receive(answers, []);
  }

  follow(request, strategy) {
    let count = 0;
    const hear = (reply) => {
      count++;
      this.state = "live";
      this.receive([answerOf(reply, strategy)], [`live: result ${count} at ${new Date().toLocaleTimeString()}`]);
    };
    const end = (why) => {
      this.failed = true;
      this.stale = this.shown?.errors.length === 0;
      this.end(`ended: ${why}`, `The subscription ended: ${why}.`);
    };
    subscribe(request, strategy, this.canceller.signal, hear, end);
  }

  receive(answers, notes) {
    this.answers = answers;
    this.shown = answers[0];
    this.notes = [...notes, ...this.lastingNotes];
    this.onchange();
  }

  // fail ends a run that got no answer, or could not be sent.
  fail(message, note = "failed") {
    this.failed = true;
    this.end(note, message);
  }

  end(note, message) {
    this.state = "ended";
    this.canceller.abort();
    this.notes = [note];
    this.message = message;
    this.onchange();
  }

  stop() {
    if (this.ended) return;
    const message = "You stopped it before an answer came.";
    this.end("stopped", this.kind === "mutation" ? `${message}\n\n${maybeWritten}` : message);
  }

  // callerChanged makes sure that one caller's rows are not taken for another's.
  callerChanged() {
    if (this.ended || this.kind === "mutation") {
      // A mutation is left to finish, since the user must learn whether it wrote.
      this.earlierCaller = true;
      this.onchange();
      return;
    }
    this.answers = [];
    this.shown = undefined;
    this.end("stopped: the token or the headers changed", "Run it again to use the new token and headers.");
  }
}
