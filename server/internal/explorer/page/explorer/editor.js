// Makes a textarea an editor for a language. It stays a textarea, so input methods and screen readers work.

import { Completions } from "./completions.js";
import { button, element } from "./dom.js";
import { Draft } from "./draft.js";
import { Overlay } from "./overlay.js";
import { describe, spanAt } from "./tokens.js";
import { deletePair, inIndent, newLine, replaced, shiftLines, typeCharacter } from "./typing.js";

// Past this size, reading the text at each key would make typing slow, so it gets no colours and no help.
const maxRead = 30_000;
const maxProblems = 20;
// Mistakes are marked after a pause of this many milliseconds, since a word is wrong until it is finished.
const pause = 400;
// These changes are undone together when they come in a row.
const joinable = ["insertText", "insertCompositionText", "deleteContentBackward", "deleteContentForward"];

export class Editor {
  draft = new Draft();
  // refused holds the server's errors, until the text changes.
  refused = [];
  // editing is set once the user has clicked or pressed a key here. Until then Tab moves on, so it traps nobody.
  editing = false;
  // onchange is called after each change of the text.
  onchange = () => {};

  constructor(area, language) {
    this.area = area;
    this.language = language;
    this.overlay = new Overlay(area);
    this.completions = new Completions(area, this.overlay, (option) => this.accept(option));
    this.problems = element("ul", { id: `${area.id}-problems`, className: "problems", ariaLive: "polite" });
    area.parentElement.after(this.problems);
    area.setAttribute("aria-describedby", this.problems.id);
    area.addEventListener("beforeinput", (event) => this.assist(event));
    area.addEventListener("input", (event) => this.edited(event));
    area.addEventListener("keydown", (event) => this.pressed(event));
    area.addEventListener("scroll", () => {
      this.overlay.follow();
      this.completions.place();
    });
    for (const type of ["blur", "mousedown"]) {
      area.addEventListener(type, () => {
        this.editing = type === "mousedown";
        this.completions.close();
      });
    }
    this.paint([]);
  }

  get state() {
    return { text: this.area.value, start: this.area.selectionStart, end: this.area.selectionEnd };
  }

  get readable() {
    return this.area.value.length <= maxRead;
  }

  // open shows another draft, such as that of another tab.
  open(draft) {
    this.noteSelection();
    this.draft = draft;
    this.completions.close();
    this.area.scrollTo(0, 0);
    this.showDraft();
    this.refuse([]);
    this.overlay.reveal(draft.now.end);
  }

  noteSelection() {
    this.draft.select(this.area.selectionStart, this.area.selectionEnd);
  }

  showDraft() {
    const { text, start, end } = this.draft.now;
    if (this.area.value !== text) this.area.value = text;
    this.area.setSelectionRange(start, end);
  }

  // apply changes the text and the selection, in a step that can be undone.
  apply(state) {
    this.noteSelection();
    this.draft.change(state);
    this.draftChanged();
  }

  undo() {
    this.draft.undo();
    this.draftChanged();
  }

  redo() {
    this.draft.redo();
    this.draftChanged();
  }

  draftChanged() {
    this.completions.close();
    this.showDraft();
    this.changed();
    this.overlay.reveal(this.area.selectionEnd);
  }

  // assist makes an edit in the browser's place. It listens to edits and not to keys, which a phone's keyboard does not send.
  assist(event) {
    const { inputType, data, isComposing } = event;
    if (isComposing) return;
    this.noteSelection();
    if (inputType === "historyUndo" || inputType === "historyRedo") {
      event.preventDefault();
      return inputType === "historyUndo" ? this.undo() : this.redo();
    }
    if (!this.readable) return;
    let next;
    if (inputType === "insertText") next = typeCharacter(this.state, data, this.language.tokenize);
    if (inputType === "insertLineBreak") next = newLine(this.state);
    if (inputType === "deleteContentBackward") next = deletePair(this.state, this.language.tokenize);
    if (!next) return;
    event.preventDefault();
    this.apply(next);
    this.suggest(event);
  }

  // edited follows an edit that the browser has made.
  edited(event) {
    const kind = joinable.includes(event.inputType) ? event.inputType : undefined;
    this.draft.change(this.state, kind, event.data === " ");
    this.changed();
    this.suggest(event);
  }

  changed() {
    this.refused = [];
    this.paint([]);
    this.checkLater();
    this.onchange();
  }

  // suggest opens the completions after an edit that may start or continue a word, and closes them after any other.
  suggest({ inputType, data, isComposing }) {
    const starts = inputType === "insertText" && /^[\w$@({[: "]$/.test(data ?? "");
    const continues = inputType === "deleteContentBackward" && this.completions.found;
    if (!isComposing && (starts || continues)) this.complete(false);
    else this.completions.close();
  }

  complete(asked) {
    const { text, start } = this.state;
    this.completions.open(this.readable ? this.language.completions(text, start) : undefined, asked);
  }

  completed({ end, insert, after }) {
    return replaced(this.area.value, this.completions.found.start, end, insert, after);
  }

  accept(option) {
    this.apply(this.completed(option));
    if (option.insert.endsWith(" ")) this.complete(false);
  }

  pressed(event) {
    if (event.isComposing) return;
    if (this.completionKey(event) || this.editingKey(event)) event.preventDefault();
    else if (/^(Arrow|Page|Home|End|Enter)/.test(event.key)) this.completions.close();
    if (event.key === "Escape") this.editing = false;
    else if (event.key !== "Tab" && event.key !== "Shift") this.editing = true;
  }

  // completionKey acts on a key of the completions, and reports whether it was one.
  completionKey({ key, ctrlKey, metaKey, altKey, shiftKey }) {
    const { found, chosen } = this.completions;
    const steers = found && !(ctrlKey || metaKey || altKey || shiftKey);
    // If accepting would change nothing, Enter and Tab do what they always do.
    const adds = chosen && (chosen.end > this.area.selectionEnd || this.completed(chosen).text !== this.area.value);
    if (key === " " && (ctrlKey || altKey)) this.complete(true);
    else if (steers && key === "ArrowDown") this.completions.move(1);
    else if (steers && key === "ArrowUp") this.completions.move(-1);
    else if (steers && adds && (key === "Enter" || key === "Tab")) this.accept(chosen);
    else if (steers && key === "Escape") this.completions.close();
    else return false;
    return true;
  }

  // editingKey does the same for the keys that undo and indent.
  editingKey({ key, ctrlKey, metaKey, altKey, shiftKey }) {
    // Some keyboards type a bracket with Ctrl and Alt together.
    const command = (ctrlKey || metaKey) && !altKey ? key.toLowerCase() : undefined;
    if (command === "z" && !shiftKey) this.undo();
    else if (command === "z" || command === "y") this.redo();
    else if (command === "]" || command === "[") this.apply(shiftLines(this.state, command === "["));
    else if (key === "Tab" && !command && this.tabIndents(shiftKey)) this.apply(shiftLines(this.state, shiftKey));
    else return false;
    return true;
  }

  // tabIndents reports whether Tab should shift lines here. Otherwise it moves the focus.
  tabIndents(outwards) {
    const { text, start, end } = this.state;
    if (!this.editing || text === "") return false;
    const fits = start === end ? inIndent(text, start) : text.slice(start, end).includes("\n");
    return fits && shiftLines(this.state, outwards).text !== text;
  }

  // refuse marks the places that a reply's errors name.
  refuse(errors) {
    const placed = errors.filter(({ locations }) => locations?.length > 0).slice(0, maxProblems);
    this.refused = placed.map(({ message, locations }) => ({ message, ...spanAt(this.area.value, locations[0]) }));
    this.check();
  }

  checkLater() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => (this.completions.chosen ? this.checkLater() : this.check()), pause);
  }

  // check marks the mistakes, and lists them under the editor.
  check() {
    const text = this.area.value;
    const found = this.readable ? this.language.problems(text) : [];
    const own = found.filter(({ start }) => !this.refused.some((other) => other.start === start));
    const problems = [...this.refused, ...own].sort((a, b) => a.start - b.start).slice(0, maxProblems);
    this.paint(problems);
    this.area.ariaInvalid = String(problems.length > 0);
    const lines = problems.map((problem) => element("li", {}, button(() => this.select(problem), describe(text, problem))));
    // Replacing equal lines would take the focus from one, and have them read out again.
    if (lines.map((line) => line.textContent).join("") !== this.problems.textContent) this.problems.replaceChildren(...lines);
  }

  select({ start, end }) {
    this.area.setSelectionRange(start, end);
    this.area.focus();
    this.overlay.reveal(start);
    this.overlay.reveal(end);
  }

  paint(problems) {
    this.overlay.paint(this.readable ? this.language.tokenize(this.area.value) : [], problems);
  }
}
