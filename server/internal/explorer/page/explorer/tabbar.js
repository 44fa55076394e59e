// The row of tabs above the editor.

import { $, button, element, once } from "./dom.js";

// drawn is what the row shows, so that it is not drawn again, and does not lose the focus, at each key.
let drawn = [];

function tabNode(tab, isActive, select, close) {
  const name = button(() => select(tab), tab.title);
  name.className = "name";
  name.title = tab.title;
  name.ariaCurrent = isActive ? "true" : null;
  if (tab.run?.state === "live") name.prepend(element("span", { className: "live", role: "img", ariaLabel: "live" }));
  const closer = button(once(() => close(tab)), "×");
  closer.className = "close";
  closer.ariaLabel = `Close ${tab.title}`;
  closer.tabIndex = isActive ? 0 : -1;
  return element("span", { className: "tab" }, name, closer);
}

// drawTabs calls select or close with a tab that the user picks.
export function drawTabs({ tabs, active }, select, close) {
  const content = [active, ...tabs.flatMap((tab) => [tab, tab.title, tab.run?.state === "live"])];
  if (content.length === drawn.length && content.every((part, i) => part === drawn[i])) return;
  drawn = content;
  const row = $("tabs");
  const hadFocus = row.contains(document.activeElement);
  row.replaceChildren(...tabs.map((tab) => tabNode(tab, tab === active, select, close)));
  const current = row.querySelector("[aria-current]");
  // Only the row is scrolled, since on a phone scrollIntoView would move the whole page.
  const [box, view] = [current.parentElement.getBoundingClientRect(), row.getBoundingClientRect()];
  row.scrollBy(0, Math.min(0, box.top - view.top) || Math.max(0, box.bottom - view.bottom));
  if (hadFocus) current.focus();
}
