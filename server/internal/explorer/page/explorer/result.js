// Shows a reply's JSON, with colours and folding.
//
// A large reply must stay quick, and the browser's search must find all of it. So its lines are
// cut into chunks. A chunk is plain text, which the browser does not lay out, until it comes near the view.

import { colouredLine, linesPerChunk, plainChunk } from "./colour.js";
import { counted, element } from "./dom.js";

// A folded object shows about this many characters of its first values.
const previewLength = 60;

// blocksOf finds the objects and lists in indented JSON, by the number of their first line. A block has
// the number of its last line, the count of its members, and a path that names it in a later reply too.
function blocksOf(lines) {
  const blocks = new Map();
  const open = [];
  for (const [number, line] of lines.entries()) {
    const text = line.trimStart();
    if (text[0] === "}" || text[0] === "]") {
      open.pop().last = number;
      continue;
    }
    const parent = open.at(-1);
    if (parent) parent.count++;
    const isList = text.endsWith("[");
    if (!isList && !text.endsWith("{")) continue;
    const block = {
      isList,
      count: 0,
      path: parent ? `${parent.path}/${parent.isList ? parent.count : text}` : "",
      inList: Boolean(parent?.isList || parent?.inList),
      // A row is a member of an outermost list in the data.
      isRow: Boolean(parent?.isList && !parent.inList && parent.path.startsWith('/"data"')),
    };
    blocks.set(number, block);
    open.push(block);
  }
  return blocks;
}

// Folds says what is folded in the replies of one run.
export class Folds {
  // rows says whether rows start folded, and toggled holds the paths that the user has set the other way.
  rows = false;
  toggled = new Set();

  has(block) {
    return this.toggled.has(block.path) !== (this.rows && block.isRow);
  }

  toggle(block) {
    if (!this.toggled.delete(block.path)) this.toggled.add(block.path);
  }

  setRows(folded) {
    this.rows = folded;
    this.toggled.clear();
  }
}

export class ResultView {
  // chunks has the numbers of the lines in each chunk's element.
  chunks = new Map();
  blocks = new Map();
  // current is the line of the one fold button that Tab stops at. The arrow keys reach the others.
  current = 0;

  constructor(pane) {
    this.pane = pane;
    this.observer = new IntersectionObserver((entries) => this.cameNear(entries), { root: pane, rootMargin: "600px" });
    pane.addEventListener("click", ({ target }) => {
      if (target.dataset.line) this.toggle(Number(target.dataset.line));
    });
    pane.addEventListener("keydown", (event) => this.pressed(event));
  }

  get hasRows() {
    return [...this.blocks.values()].some(({ isRow }) => isRow);
  }

  // say shows a message in place of a reply.
  say(message) {
    this.observer.disconnect();
    this.text = undefined;
    this.blocks = new Map();
    this.pane.replaceChildren(element("span", { className: "message" }, message));
  }

  // show keeps its place if the folds are the same, as they are for each reply of a subscription.
  show(text, folds) {
    const sameRun = folds === this.folds;
    if (sameRun && text === this.text) return;
    this.text = text;
    this.folds = folds;
    this.lines = text.split("\n");
    this.blocks = blocksOf(this.lines);
    if (!sameRun) this.pane.scrollTop = 0;
    if (!sameRun || !this.blocks.has(this.current)) this.current = 0;
    this.draw();
  }

  foldRows(folded) {
    this.folds.setRows(folded);
    this.current = 0;
    this.pane.scrollTop = 0;
    this.draw();
  }

  isFolded(number) {
    const block = this.blocks.get(number);
    return block !== undefined && this.folds.has(block);
  }

  shownLines() {
    const shown = [];
    for (let number = 0; number < this.lines.length; number++) {
      shown.push(number);
      if (this.isFolded(number)) number = this.blocks.get(number).last;
    }
    return shown;
  }

  lineText(number) {
    if (!this.isFolded(number)) return `${this.lines[number]}\n`;
    const block = this.blocks.get(number);
    const noun = this.blocks.get(number + 1)?.isRow ? "row" : "item";
    const summary = block.isList ? counted(block.count, noun) : this.preview(number, block);
    return `${this.lines[number]} ${summary} ${this.lines[block.last].trim()}\n`;
  }

  // preview returns the first values of an object, as far as they fit.
  preview(first, { last }) {
    let text = "";
    for (let number = first + 1; number < last; number++) {
      const member = this.lines[number].trim();
      if (this.blocks.has(number) || text.length + member.length > previewLength) return `${text}…`;
      text += `${member} `;
    }
    return text.trimEnd();
  }

  draw() {
    const { scrollTop } = this.pane;
    const hadFocus = this.pane.querySelector("button:focus") !== null;
    // A chunk that was laid out has its real height, which the new one must start with, or the view would jump.
    const heights = [...this.pane.querySelectorAll(".chunk")].map((chunk) => chunk.offsetHeight);
    const oldChunks = [...this.chunks.values()];
    this.observer.disconnect();
    this.chunks = new Map();
    const shown = this.shownLines();
    const parts = document.createDocumentFragment();
    for (let from = 0; from < shown.length; from += linesPerChunk) {
      const numbers = shown.slice(from, from + linesPerChunk);
      const index = this.chunks.size;
      const unchanged = heights[index] && oldChunks[index]?.at(-1) === numbers.at(-1) && scrollTop > 0;
      const chunk = plainChunk(numbers.map((number) => this.lineText(number)));
      if (unchanged) chunk.style.containIntrinsicBlockSize = `auto ${heights[index]}px`;
      this.chunks.set(chunk, numbers);
      if (index === 0 || numbers.includes(this.current)) this.paint(chunk);
      this.observer.observe(chunk);
      parts.append(chunk);
    }
    this.pane.replaceChildren(parts);
    this.pane.scrollTop = scrollTop;
    if (hadFocus) this.buttonAt(this.current)?.focus({ preventScroll: true });
  }

  cameNear(entries) {
    for (const { target, isIntersecting } of entries) {
      if (isIntersecting && this.chunks.has(target)) this.paint(target);
    }
  }

  // paint gives a chunk its colours and its fold buttons.
  paint(chunk) {
    if (chunk.firstElementChild) return;
    const lines = this.chunks.get(chunk).map((number) => {
      const line = colouredLine(this.lineText(number));
      if (this.blocks.has(number)) line.prepend(this.foldButton(number));
      return line;
    });
    chunk.replaceChildren(...lines);
  }

  foldButton(number) {
    const key = this.lines[number].match(/"(.*)":/)?.[1];
    const fold = element("button", {
      type: "button",
      className: "fold",
      tabIndex: number === this.current ? 0 : -1,
      ariaLabel: key ?? `The block at line ${number + 1}`,
      ariaExpanded: String(!this.isFolded(number)),
    });
    fold.dataset.line = number;
    return fold;
  }

  buttonAt(number) {
    return this.pane.querySelector(`[data-line="${number}"]`);
  }

  toggle(number) {
    this.folds.toggle(this.blocks.get(number));
    this.current = number;
    this.draw();
  }

  // pressed moves between the fold buttons with the up and down keys, and folds with left and right.
  pressed(event) {
    if (!event.target.dataset.line || !event.key.startsWith("Arrow")) return;
    event.preventDefault();
    const number = Number(event.target.dataset.line);
    if (event.key === "ArrowLeft" || event.key === "ArrowRight") {
      if (this.isFolded(number) === (event.key === "ArrowRight")) this.toggle(number);
      return;
    }
    const starts = this.shownLines().filter((line) => this.blocks.has(line));
    const next = starts[starts.indexOf(number) + (event.key === "ArrowDown" ? 1 : -1)];
    if (next === undefined) return;
    const [chunk] = [...this.chunks].find(([, numbers]) => numbers.includes(next));
    this.paint(chunk);
    event.target.tabIndex = -1;
    this.current = next;
    this.buttonAt(next).tabIndex = 0;
    this.buttonAt(next).focus();
  }
}
