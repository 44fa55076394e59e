// The splitters that resize the panes, and the switch for the view of the API. The layout is kept for the next visit.

import { $ } from "./dom.js";
import { lasting, parsed } from "./storage.js";

// A pane's size is a percentage of its parent's.
const minSize = 8;
const maxSize = 85;
const keyStep = 2;
const keyDirections = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

const layout = { ...parsed(lasting.read("layout")) };

// A layout that cannot be stored is not worth a notice.
const keep = () => lasting.write("layout", JSON.stringify(layout));

// A splitter sizes the pane that its aria-controls names, which comes before or after it.
class Splitter {
  constructor(handle) {
    this.handle = handle;
    this.pane = $(handle.getAttribute("aria-controls"));
    this.sideBySide = handle.ariaOrientation === "vertical";
    this.direction = handle.compareDocumentPosition(this.pane) & Node.DOCUMENT_POSITION_PRECEDING ? 1 : -1;
    handle.ariaValueMin = minSize;
    handle.ariaValueMax = maxSize;
    handle.title = "Drag to resize, or double-click to reset";
    handle.addEventListener("pointerdown", (event) => this.drag(event));
    handle.addEventListener("keydown", (event) => this.pressed(event));
    handle.addEventListener("dblclick", () => this.reset());
    new ResizeObserver(() => (handle.ariaValueNow = Math.round(this.size) || 0)).observe(this.pane);
    if (Number.isFinite(layout[handle.id])) this.resize(layout[handle.id]);
  }

  extent(node) {
    const { width, height } = node.getBoundingClientRect();
    return this.sideBySide ? width : height;
  }

  percent(pixels) {
    return (100 * pixels) / this.extent(this.pane.parentElement);
  }

  get size() {
    return this.percent(this.extent(this.pane));
  }

  resize(size) {
    layout[this.handle.id] = Math.min(Math.max(size, minSize), maxSize);
    this.pane.style.setProperty("--size", `${layout[this.handle.id]}%`);
  }

  reset() {
    delete layout[this.handle.id];
    this.pane.style.removeProperty("--size");
    keep();
  }

  drag(down) {
    const position = (event) => (this.sideBySide ? event.clientX : event.clientY);
    const startSize = this.size;
    this.handle.setPointerCapture(down.pointerId);
    this.handle.onpointermove = (move) => this.resize(startSize + this.direction * this.percent(position(move) - position(down)));
    this.handle.onpointerup = this.handle.onpointercancel = () => {
      this.handle.onpointermove = null;
      keep();
    };
  }

  pressed(event) {
    if (event.key === "Enter") this.reset();
    if (!(event.key in keyDirections)) return;
    event.preventDefault();
    this.resize(this.size + this.direction * keyDirections[event.key] * keyStep);
    keep();
  }
}

function setAPI(open) {
  $("api").hidden = !open;
  $("split-api").hidden = !open;
  $("toggle").ariaExpanded = String(open);
}

export function showAPI(open) {
  setAPI(open);
  layout.api = open;
  keep();
  // On a narrow screen it lies below the rest.
  if (open) $("api").scrollIntoView({ block: "nearest" });
}

export function arrangePanes() {
  for (const handle of document.querySelectorAll(".splitter")) new Splitter(handle);
  setAPI(typeof layout.api === "boolean" ? layout.api : innerWidth >= 1400);
  $("toggle").addEventListener("click", () => showAPI($("api").hidden));
}
