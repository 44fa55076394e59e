// The list of completions that opens at an editor's caret.

import { typeText } from "./api.js";
import { element } from "./dom.js";

const maxOptions = 500;

export class Completions {
  // found is what the language offered, while the list is open.
  found;
  // active is the index of the option that Enter would take, or -1.
  active = -1;

  // accept is called with an option that is clicked.
  constructor(area, overlay, accept) {
    this.area = area;
    this.overlay = overlay;
    this.accept = accept;
    this.list = element("ul", { id: `${area.id}-completions`, role: "listbox", ariaLabel: "Completions", tabIndex: -1 });
    this.about = element("p");
    this.popup = element("div", { className: "completions", hidden: true }, this.list, this.about);
    // A click on the list must leave the focus in the editor.
    this.popup.addEventListener("mousedown", (event) => event.preventDefault());
    area.parentElement.after(this.popup);
    area.ariaAutoComplete = "list";
    area.setAttribute("aria-controls", this.list.id);
  }

  get chosen() {
    return this.found?.options[this.active];
  }

  // open shows what was found. Asked says that the user pressed the key for it.
  open(found, asked) {
    if (!found?.options.length) return this.close();
    this.found = found;
    const items = found.options.slice(0, maxOptions).map((option, i) => {
      const properties = { id: `${this.list.id}-${i}`, role: "option", onclick: () => this.accept(option) };
      return element("li", properties, element("b", {}, option.name), option.type && element("span", {}, typeText(option.type)));
    });
    this.list.replaceChildren(...items);
    this.popup.hidden = false;
    this.list.scrollTop = 0;
    // A list that opens before a letter is typed only informs: Enter still starts a line.
    this.select(asked || found.typed ? 0 : -1);
  }

  move(step) {
    const count = this.list.children.length;
    this.select(this.active < 0 && step < 0 ? count - 1 : (this.active + step + count) % count);
  }

  select(index) {
    this.active = index;
    const items = [...this.list.children];
    items.forEach((item, i) => (item.ariaSelected = String(i === index)));
    this.area.setAttribute("aria-activedescendant", items[index]?.id ?? "");
    const { description, deprecationReason } = this.chosen ?? {};
    this.about.textContent = [description, deprecationReason && `Deprecated: ${deprecationReason}`].filter(Boolean).join(" ");
    this.place();
    items[index]?.scrollIntoView({ block: "nearest" });
  }

  // place puts the list under the word that it completes, or above if there is no room.
  place() {
    const box = this.found && this.overlay.boxAt(this.found.start);
    if (!box) return;
    const { left, top, bottom } = box;
    const { offsetWidth, offsetHeight, style } = this.popup;
    style.left = `${Math.max(0, Math.min(left - 9, innerWidth - offsetWidth))}px`;
    style.top = `${bottom + offsetHeight + 4 > innerHeight ? Math.max(0, top - offsetHeight - 4) : bottom + 4}px`;
  }

  close() {
    this.found = undefined;
    this.active = -1;
    this.popup.hidden = true;
    this.list.replaceChildren();
    this.area.removeAttribute("aria-activedescendant");
  }
}
