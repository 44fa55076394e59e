// The history: the latest operations that were run, and the tabs that were closed.

import { withoutTokens } from "./caller.js";
import { $, button, element, once } from "./dom.js";
import { notify } from "./notices.js";
import { titleOf } from "./outline.js";
import { lasting, parsed } from "./storage.js";

const maxEntries = 100;
// The history leaves most of the browser's storage, which is about five million characters, to the tabs.
const maxCharacters = 1_000_000;

// unsaved holds the entries while the browser will not store them.
let unsaved;

// entries reads the storage each time, since another window may have added to it.
function entries() {
  const stored = unsaved ?? parsed(lasting.read("history"));
  if (!Array.isArray(stored)) return [];
  return stored.filter((entry) => typeof entry?.query === "string" && typeof entry.variables === "string");
}

// remember puts a tab's text first in the history. The event is "run" or "closed", and the name is that of the operation that ran.
export function remember(tab, event, name) {
  const entry = { query: withoutTokens(tab.query.text), variables: withoutTokens(tab.variables.text), event, name, time: Date.now() };
  const others = entries().filter(({ query, variables }) => query !== entry.query || variables !== entry.variables);
  const kept = [entry];
  let size = entry.query.length + entry.variables.length;
  for (const other of others.slice(0, maxEntries - 1)) {
    size += other.query.length + other.variables.length;
    if (size > maxCharacters) break;
    kept.push(other);
  }
  const fault = lasting.write("history", JSON.stringify(kept));
  unsaved = fault ? kept : undefined;
  notify("history", fault === "full" ? "The browser's storage is full, so the history's newest entries last only until a reload." : undefined);
}

function item(entry, open) {
  const excerpt = (text) => text.slice(0, 400).replace(/\s+/g, " ");
  const choose = once(() => {
    $("history").close();
    open(entry);
  });
  const when = `${entry.event === "closed" ? "closed" : "run"} ${new Date(entry.time).toLocaleString()}`;
  const parts = [
    element("b", {}, entry.name ?? titleOf(entry.query)),
    element("small", {}, when),
    element("code", {}, excerpt(entry.query)),
    entry.variables && element("code", {}, excerpt(entry.variables)),
  ];
  return element("li", {}, button(choose, ...parts));
}

// offerHistory makes the History button work. It calls open with the entry that is chosen, and cleared after Clear.
export function offerHistory(open, cleared) {
  const draw = () => {
    const items = entries().map((entry) => item(entry, open));
    $("history").querySelector("ul").replaceChildren(...items);
    $("no-history").hidden = items.length > 0;
  };
  $("show-history").addEventListener("click", () => {
    draw();
    $("history").showModal();
    $("history").querySelector("li button")?.focus();
  });
  const clear = () => {
    unsaved = undefined;
    lasting.remove("history");
    notify("history");
    draw();
    cleared();
  };
  $("clear-history").addEventListener("click", once(clear));
}
