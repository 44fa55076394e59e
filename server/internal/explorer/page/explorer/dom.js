// Helpers for the page. Everything from the server or the user goes into it as text, never as HTML.

export const $ = (id) => document.getElementById(id);

// element takes properties, and children that are nodes or text. A child that is false is left out.
export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

export const button = (onclick, ...children) => element("button", { type: "button", onclick }, ...children);

// once wraps a click's handler, so that the later clicks of a double or triple click do nothing.
export function once(handler) {
  return (event) => {
    if (event.detail <= 1) handler(event);
  };
}

// setText leaves equal text alone, since a screen reader would read it out again.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// counted returns words such as "1 row" and "5,000 rows".
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
