// A text that is being edited, with its selection and its steps to undo.
// The browser's own undo will not do: it is shared by all fields, and is lost when a tab is switched.

const maxSteps = 200;

export class Draft {
  past = [];
  future = [];
  // lastKind is the kind of the last change, while more of that kind may join it in one step.
  lastKind;

  constructor(text = "") {
    this.now = { text, start: 0, end: 0 };
  }

  get text() {
    return this.now.text;
  }

  // select notes a move of the caret, after which typing starts a new step.
  select(start, end) {
    if (start === this.now.start && end === this.now.end) return;
    this.now = { text: this.text, start, end };
    this.lastKind = undefined;
  }

  // change moves on to a new state. Changes of one kind in a row are undone together, a word at a time.
  change(state, kind, startsWord) {
    if (state.text !== this.text) {
      const joins = kind !== undefined && kind === this.lastKind && !startsWord;
      if (!joins) this.past.push(this.now);
      if (this.past.length > maxSteps) this.past.shift();
      this.future = [];
      this.lastKind = kind;
    }
    this.now = state;
  }

  undo() {
    this.travel(this.past, this.future);
  }

  redo() {
    this.travel(this.future, this.past);
  }

  travel(from, to) {
    if (from.length === 0) return;
    to.push(this.now);
    this.now = from.pop();
    this.lastKind = undefined;
  }
}
