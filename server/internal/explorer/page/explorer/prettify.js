// Lays out GraphQL or JSON that has no syntax error. It changes only white space and commas, so
// comments and the digits of a large number stay as they are.
//
// The tokens become a tree, in which a group is a pair of brackets with the nodes between them.
// A group's nodes are split into entries, such as fields or arguments, and printed on one line or on one each.

import { outline } from "./outline.js";
import { closerOf, isCloser, tokenize, tokenizeJSON } from "./tokens.js";

// Arguments and values stay on one line up to this many columns, which is about what the editor shows.
const width = 52;

// attachComments gives each token the comments above it, and the one beside it on its line.
function attachComments(text, tokens) {
  const kept = [];
  let above = [];
  let blankAbove = false;
  let previousEnd = 0;
  for (const token of tokens) {
    const gap = text.slice(previousEnd, token.start);
    previousEnd = token.end;
    if (above.length === 0) blankAbove = /\n[\s,]*\n/.test(gap);
    if (token.kind !== "comment") {
      kept.push({ ...token, above, blankAbove });
      above = [];
    } else if (kept.length > 0 && !gap.includes("\n")) {
      kept.at(-1).beside = token.text.trimEnd();
    } else {
      above.push(token.text.trimEnd());
    }
  }
  return { tokens: kept, lastComments: above };
}

// treeOf makes each opening bracket a group, with its nodes and its closing bracket.
function treeOf(tokens) {
  const open = [{ nodes: [] }];
  for (const token of tokens) {
    if (isCloser(token.text)) {
      open.pop().closer = token;
    } else if (closerOf.has(token.text)) {
      const group = { ...token, nodes: [] };
      open.at(-1).nodes.push(group);
      open.push(group);
    } else {
      open.at(-1).nodes.push(token);
    }
  }
  return open[0].nodes;
}

function splitBefore(nodes, startsEntry) {
  const entries = [];
  for (const at of nodes.keys()) {
    if (at === 0 || startsEntry(nodes, at)) entries.push([]);
    entries.at(-1).push(nodes[at]);
  }
  return entries;
}

function startsSelection(nodes, at) {
  const previous = nodes[at - 1].text;
  const isCondition = previous === "on" && nodes[at - 2]?.text === "...";
  const continues = isCondition || [":", "@", "..."].includes(previous);
  return nodes[at].text === "..." || (nodes[at].kind === "name" && !continues);
}

function startsArgument(nodes, at) {
  if (nodes[at].text === "$") return nodes[at + 2]?.text === ":";
  return nodes[at + 1]?.text === ":" && nodes[at - 1].text !== "$";
}

const startsElement = (nodes, at) => nodes[at].text !== "!" && nodes[at - 1].text !== "$";

// entriesOf splits a group. The place is "selections", "values" or "json", and says what a brace there opens.
function entriesOf({ text, nodes }, place) {
  if (place === "json") {
    const entries = splitBefore(nodes, (_, at) => nodes[at - 1].text === ",");
    return entries.map((entry) => entry.filter((node) => node.text !== ","));
  }
  if (text === "[") return splitBefore(nodes, startsElement);
  return splitBefore(nodes, place === "selections" ? startsSelection : startsArgument);
}

function spaceBefore(entry, at) {
  if (at === 0) return "";
  const [previous, node] = [entry[at - 1], entry[at]];
  if (previous.text === "...") return node.kind === "name" && node.text !== "on" ? "" : " ";
  if (node.text === "(") return previous.isKeyword ? " " : "";
  return ":!".includes(node.text) || "$@".includes(previous.text) ? "" : " ";
}

function hasComments({ above, beside, nodes, closer }) {
  return above.length > 0 || Boolean(beside) || Boolean(nodes?.some(hasComments)) || Boolean(closer && hasComments(closer));
}

function flat(node, place) {
  if (!node.nodes) return node.text;
  const entries = entriesOf(node, place).map((entry) => entry.map((part, at) => spaceBefore(entry, at) + flat(part, place)).join(""));
  return node.text + entries.join(", ") + node.closer.text;
}

// printGroup prints a group that starts at a column, on a line with this indent.
function printGroup(group, outerPlace, indent, column) {
  const place = group.text === "(" ? "values" : outerPlace;
  const commented = group.beside || group.closer.above.length > 0 || group.nodes.some(hasComments);
  if (place !== "selections" && !commented) {
    const line = flat(group, place);
    if (group.nodes.length === 0 || (column + line.length <= width && !line.includes("\n"))) return line;
  }
  const inner = `${indent}  `;
  const entries = entriesOf(group, place).map((entry, at) => {
    const gap = at > 0 && place === "selections" && entry[0].blankAbove ? "\n" : "";
    return gap + printEntry(entry, place, inner);
  });
  const lines = [
    group.beside ? `${group.text} ${group.beside}` : group.text,
    entries.join(place === "json" ? ",\n" : "\n"),
    ...group.closer.above.map((comment) => inner + comment),
    indent + group.closer.text,
  ];
  return lines.filter(Boolean).join("\n");
}

// printEntry prints an entry from the start of a line. A comment in the middle of it moves above it.
function printEntry(entry, place, indent) {
  const comments = [];
  let text = indent;
  for (const [at, node] of entry.entries()) {
    text += spaceBefore(entry, at);
    const column = text.length - text.lastIndexOf("\n") - 1;
    text += node.nodes ? printGroup(node, place, indent, column) : node.text;
    comments.push(...node.above);
    const { beside } = node.closer ?? node;
    if (beside && at === entry.length - 1) text += ` ${beside}`;
    else if (beside) comments.push(beside);
  }
  return [...comments.map((comment) => indent + comment), text].join("\n");
}

export function prettyGraphQL(text) {
  const { tokens, lastComments } = attachComments(text, tokenize(text));
  const starts = new Set(outline(text).map(({ start }) => start));
  const definitions = splitBefore(treeOf(tokens), (nodes, at) => starts.has(nodes[at].start));
  const parts = definitions.map(([first, ...rest]) => printEntry([{ ...first, isKeyword: true }, ...rest], "selections", ""));
  if (lastComments.length > 0) parts.push(lastComments.join("\n"));
  return parts.length > 0 ? `${parts.join("\n\n")}\n` : "";
}

export function prettyJSON(text) {
  const { tokens } = attachComments(text, tokenizeJSON(text));
  return printEntry(treeOf(tokens), "json", "");
}
