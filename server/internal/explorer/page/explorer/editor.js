// Gives a textarea colours, marked mistakes and completion. It stays a textarea, so undo, input
// methods and screen readers work. Its own text is invisible, over a coloured copy.

import { typeText } from "./api.js";
import { button, element } from "./dom.js";
import { placeOf, spanAt, tokenize } from "./tokens.js";

// Past this size, a node for each token would make typing slow.
const maxColoured = 30_000;
const maxProblems = 20;
// The pixels that are kept between the caret and the edge.
const margin = 12;

function colourOf(tokens, i) {
  const { kind, text } = tokens[i];
  if (kind === "name" && "$@".includes(tokens[i - 1]?.text)) return "keyword";
  if (kind === "mark") return "$@".includes(text) ? "keyword" : "";
  if (tokens[i + 1]?.text === ":" && kind !== "comment") return "key";
  return { unclosed: "string", name: "" }[kind] ?? kind;
}

export class Editor {
  // refused holds the server's errors, until the text changes.
  refused = [];
  active = -1;

  constructor(area, language) {
    this.area = area;
    this.language = language;
    this.copy = element("div", { className: "copy", ariaHidden: "true" });
    this.list = element("ul", { id: `${area.id}-completions`, role: "listbox", ariaLabel: "Completions", tabIndex: -1 });
    this.about = element("p");
    this.popup = element("div", { className: "completions", hidden: true, onmousedown: (event) => event.preventDefault() }, this.list, this.about);
    this.problems = element("ul", { id: `${area.id}-problems`, className: "problems", ariaLive: "polite" });
    area.before(this.copy);
    area.parentElement.after(this.problems, this.popup);
    area.ariaAutoComplete = "list";
    area.setAttribute("aria-controls", this.list.id);
    area.setAttribute("aria-describedby", this.problems.id);
    area.addEventListener("input", (event) => this.changed(event));
    area.addEventListener("keydown", (event) => this.pressed(event));
    area.addEventListener("scroll", () => this.follow());
    for (const type of ["blur", "mousedown"]) area.addEventListener(type, () => this.close());
  }

  set(text) {
    this.area.value = text;
    this.refuse([]);
  }

  // refuse marks the places that a reply's errors name.
  refuse(errors) {
    this.refused = errors.slice(0, maxProblems).flatMap(({ message, locations }) => (locations ?? []).slice(0, 1).map((place) => ({ message, ...spanAt(this.area.value, place) })));
    this.check();
  }

  changed({ data, inputType, isComposing }) {
    if (this.inserting) return;
    this.refused = [];
    // Mistakes are marked only in a pause, and not during a choice, since a word is wrong until it is finished.
    this.paint([]);
    this.checkLater();
    const invites = inputType === "insertText" && /[\w$@({[: "]$/.test(data ?? "");
    if (!isComposing && (invites || (inputType === "deleteContentBackward" && this.found))) this.complete(false);
    else this.close();
  }

  checkLater() {
    clearTimeout(this.pause);
    this.pause = setTimeout(() => (this.found && this.active >= 0 ? this.checkLater() : this.check()), 400);
  }

  check() {
    const text = this.area.value;
    const own = text.length > maxColoured ? [] : this.language.problems(text).filter(({ start }) => !this.refused.some((other) => other.start === start));
    const problems = [...this.refused, ...own].sort((a, b) => a.start - b.start).slice(0, maxProblems);
    this.paint(problems);
    this.area.ariaInvalid = String(problems.length > 0);
    const lines = problems.map(({ start, end, message }) => {
      const { line, column } = placeOf(text, start);
      const jump = () => {
        this.area.setSelectionRange(start, end);
        this.area.focus();
        this.reveal(start);
        this.reveal(end);
      };
      return element("li", {}, button(jump, `${line}:${column} ${message}`));
    });
    // Replacing equal lines would take the focus from one, and have them read out again.
    if (lines.map((line) => line.textContent).join("") !== this.problems.textContent) this.problems.replaceChildren(...lines);
  }

  paint(problems) {
    const text = this.area.value;
    const tokens = text.length > maxColoured ? [] : tokenize(text);
    const parts = document.createDocumentFragment();
    let done = 0;
    tokens.forEach(({ start, end }, i) => {
      const wrong = problems.some((problem) => problem.start === start);
      parts.append(text.slice(done, start), element(wrong ? "mark" : "span", { className: colourOf(tokens, i) }, text.slice(start, end)));
      done = end;
    });
    // The last character gives the caret a place to be measured at, also on an empty line.
    parts.append(`${text.slice(done)} `);
    this.copy.replaceChildren(parts);
    this.follow();
  }

  follow() {
    this.copy.style.translate = `${-this.area.scrollLeft}px ${-this.area.scrollTop}px`;
    if (this.found) this.place();
  }

  pressed(event) {
    const { key, ctrlKey, metaKey, altKey, shiftKey, isComposing } = event;
    const plain = !(ctrlKey || metaKey || altKey || shiftKey);
    if (isComposing) return;
    if (key === " " && (ctrlKey || altKey)) this.complete(true);
    else if (this.found && plain && (key === "ArrowDown" || key === "ArrowUp")) this.move(key === "ArrowDown" ? 1 : -1);
    else if (this.found && plain && (key === "Enter" || key === "Tab") && this.adds()) this.accept(this.active);
    else if (this.found && key === "Escape") this.close();
    else if (plain && key === "Enter") this.newLine();
    else return /^(Arrow|Page|Home|End|Enter)/.test(key) ? this.close() : undefined;
    event.preventDefault();
  }

  // adds reports whether accepting would change the text. If not, Enter and Tab do what they always do.
  adds() {
    const { start, end, options } = this.found;
    return this.active >= 0 && options[this.active].insert !== this.area.value.slice(start, end);
  }

  newLine() {
    const { value, selectionStart, selectionEnd } = this.area;
    const line = value.slice(0, selectionStart).split("\n").at(-1);
    this.insert(selectionStart, selectionEnd, `\n${line.match(/^[ \t]*/)[0]}${/[{([]\s*$/.test(line) ? "  " : ""}`);
  }

  insert(start, end, text) {
    this.area.setSelectionRange(start, end);
    // Unlike setRangeText, this can be undone.
    this.inserting = true;
    if (!document.execCommand("insertText", false, text)) this.area.setRangeText(text, start, end, "end");
    this.inserting = false;
    this.changed({});
    this.reveal(this.area.selectionEnd);
  }

  // reveal scrolls to a character. A textarea does that itself only for what is typed.
  reveal(offset) {
    const [box, view] = [this.boxAt(offset), this.area.getBoundingClientRect()];
    if (!box) return;
    const beyond = (from, to, min, size) => Math.min(0, from - min - margin) || Math.max(0, to - min - size + margin);
    this.area.scrollBy(beyond(box.left, box.left, view.left, this.area.clientWidth), beyond(box.top, box.bottom, view.top, this.area.clientHeight));
    this.follow();
  }

  // boxAt returns a character's place in the window.
  boxAt(offset) {
    const walker = document.createTreeWalker(this.copy, NodeFilter.SHOW_TEXT);
    while (walker.nextNode() && offset >= walker.currentNode.length) offset -= walker.currentNode.length;
    if (offset >= walker.currentNode.length) return undefined;
    const range = new Range();
    range.setStart(walker.currentNode, offset);
    range.setEnd(walker.currentNode, offset + 1);
    return range.getBoundingClientRect();
  }

  complete(asked) {
    const { value, selectionStart } = this.area;
    this.found = value.length > maxColoured ? undefined : this.language.completions(value, selectionStart);
    if (!this.found?.options.length) return this.close();
    this.list.replaceChildren(
      ...this.found.options.slice(0, 500).map(({ name, type }, i) =>
        element("li", { id: `${this.list.id}-${i}`, role: "option", onclick: () => this.accept(i) }, element("b", {}, name), type && element("span", {}, typeText(type))),
      ),
    );
    this.popup.hidden = false;
    this.list.scrollTop = 0;
    // A list that opens before a letter is typed only informs: Enter still starts a line.
    this.select(asked || this.found.typed ? 0 : -1);
  }

  move(step) {
    const count = this.list.children.length;
    this.select(this.active < 0 && step < 0 ? count - 1 : (this.active + step + count) % count);
  }

  select(index) {
    this.active = index;
    [...this.list.children].forEach((item, i) => (item.ariaSelected = String(i === index)));
    const [item, option] = [this.list.children[index], this.found.options[index]];
    this.area.setAttribute("aria-activedescendant", item?.id ?? "");
    this.about.textContent = [option?.description, option?.deprecationReason && `Deprecated: ${option.deprecationReason}`].filter(Boolean).join(" ");
    this.place();
    item?.scrollIntoView({ block: "nearest" });
  }

  // place puts the list under the word that it completes, or above if there is no room.
  place() {
    const box = this.boxAt(this.found.start);
    if (!box) return;
    const { left, top, bottom } = box;
    const { offsetWidth, offsetHeight, style } = this.popup;
    style.left = `${Math.max(0, Math.min(left - 9, innerWidth - offsetWidth))}px`;
    style.top = `${bottom + offsetHeight + 4 > innerHeight ? Math.max(0, top - offsetHeight - 4) : bottom + 4}px`;
  }

  accept(index) {
    const { start, end, options } = this.found;
    this.insert(start, end, options[index].insert);
    if (options[index].insert.endsWith(" ")) this.complete(false);
  }

  close() {
    this.found = undefined;
    this.popup.hidden = true;
    this.list.replaceChildren();
    this.area.removeAttribute("aria-activedescendant");
  }
}
