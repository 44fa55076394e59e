// The Run button and its key. They name the operation that they will run, ask where that is
// unclear, and make sure that one deliberate run is one request.

import { $, button, element, once, setText } from "./dom.js";
import { heading, meant, operationsOf } from "./outline.js";

// The same mutation is not sent again within this many milliseconds of the last try. A double
// tap or a bouncing key looks like two separate presses, and only the time gives it away.
const bounce = 500;

export class Trigger {
  lastTry = { content: undefined, time: 0 };

  // start is called with the operation to run. That is undefined if the text has none, which the server will explain.
  constructor(area, start) {
    this.area = area;
    this.start = start;
    $("run").addEventListener("click", once((event) => this.pull(event)));
    document.addEventListener("keydown", (event) => this.pressed(event));
    document.addEventListener("selectionchange", () => this.label());
  }

  get operations() {
    if (this.text !== this.area.value) {
      this.text = this.area.value;
      this.found = operationsOf(this.text);
    }
    return this.found;
  }

  // operation is the one that Run would run without asking.
  get operation() {
    return meant(this.operations, this.area.selectionStart, this.area.selectionEnd);
  }

  // The button stays enabled while it is busy, so that it keeps the keyboard's focus.
  get busy() {
    return $("run").ariaDisabled === "true";
  }

  label() {
    const { operation, operations } = this;
    const unclear = operations.length > 1 && !operation;
    const plain = unclear ? "Run…" : "Run";
    setText($("run"), operation ? `Run ${heading(operation)}` : plain);
    $("run").classList.toggle("writes", operation?.kind === "mutation");
    $("run").ariaHasPopup = unclear ? "dialog" : null;
  }

  pressed(event) {
    if (event.key !== "Enter" || event.isComposing) return;
    const command = event.ctrlKey || event.metaKey;
    // A held Enter would click the button that has the focus again and again.
    if (command || (event.repeat && event.target.matches("button"))) event.preventDefault();
    if (command && !event.repeat && !document.querySelector("dialog[open]")) this.pull(event);
  }

  pull(event) {
    if (this.busy) return;
    this.label();
    if (this.operation || this.operations.length === 0) this.fire(this.operation, event);
    else this.ask();
  }

  fire(operation, { timeStamp }) {
    const content = [operation?.start, this.area.value, $("variables").value, $("token").value, $("headers").value].join("\0");
    const bounced = content === this.lastTry.content && Math.abs(timeStamp - this.lastTry.time) < bounce;
    this.lastTry = { content, time: timeStamp };
    if (!bounced || operation?.kind !== "mutation") this.start(operation);
  }

  ask() {
    const dialog = $("chooser");
    const choices = this.operations.map((operation) => {
      const choose = (event) => {
        dialog.close();
        // With the caret in it, the button names this operation from now on.
        this.area.setSelectionRange(operation.start + 1, operation.start + 1);
        this.label();
        this.fire(operation, event);
      };
      const choice = button(once(choose), heading(operation));
      choice.classList.toggle("writes", operation.kind === "mutation");
      return choice;
    });
    dialog.querySelector("ul").replaceChildren(...choices.map((choice) => element("li", {}, choice)));
    dialog.showModal();
    // One more Enter must not be enough to write.
    const harmless = choices.find((choice) => !choice.matches(".writes"));
    (harmless ?? dialog.querySelector(".cancel")).focus();
  }
}
