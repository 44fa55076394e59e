// Notices of what is wrong beyond one run, such as a server that is gone. There is at most one for each topic.

import { $, button, element } from "./dom.js";

// Each topic's notice is kept after it is dismissed, so that the same text does not come back.
const notices = new Map();

// notify shows a topic's notice, or removes it if there is no text. Retry, if given, gets a button.
export function notify(topic, text, retry) {
  const old = notices.get(topic);
  if (old?.text === text) return;
  old?.node.remove();
  notices.delete(topic);
  if (!text) return;
  const node = element("div", { className: "notice" }, element("p", {}, text), retry && button(retry, "Try again"));
  const dismiss = button(() => {
    node.remove();
    $("query").focus({ preventScroll: true });
  }, "×");
  dismiss.ariaLabel = "Dismiss this notice";
  node.append(dismiss);
  notices.set(topic, { text, node });
  $("notices").append(node);
}
