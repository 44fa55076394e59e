// The coloured copy of an editor's text, and its line numbers. The textarea lies over the copy, and its own text is invisible.

import { element } from "./dom.js";

// The pixels that are kept between the caret and the edge.
const margin = 12;

function colourOf(tokens, i) {
  const { kind, text } = tokens[i];
  if (kind === "name" && "$@".includes(tokens[i - 1]?.text)) return "keyword";
  if (kind === "mark") return "$@".includes(text) ? "keyword" : "";
  if (tokens[i + 1]?.text === ":" && kind !== "comment") return "key";
  return { unclosed: "string", name: "" }[kind] ?? kind;
}

export class Overlay {
  lineCount = 0;

  constructor(area) {
    this.area = area;
    this.copy = element("div", { className: "copy", ariaHidden: "true" });
    this.numbers = element("div");
    area.before(this.copy, element("div", { className: "gutter", ariaHidden: "true" }, this.numbers));
  }

  // paint shows the textarea's text, with a mark under each token at which a problem starts.
  paint(tokens, problems) {
    const text = this.area.value;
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
    this.number(text.split("\n").length);
    this.follow();
  }

  number(lineCount) {
    if (lineCount === this.lineCount) return;
    this.lineCount = lineCount;
    this.numbers.textContent = Array.from({ length: lineCount }, (_, i) => i + 1).join("\n");
    this.area.parentElement.style.setProperty("--digits", Math.max(2, String(lineCount).length));
  }

  // follow scrolls the copy and the numbers as far as the textarea is scrolled.
  follow() {
    const { scrollLeft, scrollTop } = this.area;
    this.copy.style.translate = `${-scrollLeft}px ${-scrollTop}px`;
    this.numbers.style.translate = `0 ${-scrollTop}px`;
  }

  // reveal scrolls to a character. A textarea does that itself only for what is typed.
  reveal(offset) {
    const box = this.boxAt(offset);
    if (!box) return;
    const view = this.area.getBoundingClientRect();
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
}
