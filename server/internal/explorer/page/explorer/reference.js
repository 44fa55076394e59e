// The view of the API: its roots, one type, or what matches a search.

import { members, rank, typeName, typeText } from "./api.js";
import { $, button, element } from "./dom.js";

const maxMatches = 100;
const kinds = { OBJECT: "type", INPUT_OBJECT: "input" };

export class Reference {
  // trail holds the names of the types that were opened, in turn.
  trail = [];

  constructor(api) {
    this.api = api;
    $("search").addEventListener("input", () => {
      this.trail = [];
      this.show();
    });
  }

  // go moves the focus too, since the button that had it is gone.
  go(trail) {
    this.trail = trail;
    this.show();
    $("reference").scrollTop = 0;
    ($("reference").querySelector(".back") ?? $("search")).focus();
  }

  show() {
    const api = this.api();
    const type = api.types.get(this.trail.at(-1));
    const wanted = $("search").value.trim();
    let parts;
    if (!api.known) parts = [element("p", {}, api.lack ?? "Loading…")];
    else if (type) parts = [Object.assign(button(() => this.go(this.trail.slice(0, -1)), "← Back"), { className: "back" }), this.type(type)];
    else if (wanted) parts = this.matches(api, wanted);
    else parts = Object.values(api.roots).filter(Boolean).map((root) => this.type(root));
    $("reference").replaceChildren(...parts);
  }

  link(ref) {
    return button(() => this.go([...this.trail, typeName(ref)]), typeText(ref));
  }

  links(label, refs) {
    return refs?.length > 0 && element("p", {}, label, ...refs.flatMap((ref) => [" ", this.link(ref)]));
  }

  type(type) {
    return element(
      "div",
      {},
      element("h3", {}, element("span", { className: "keyword" }, kinds[type.kind] ?? type.kind.toLowerCase()), ` ${type.name}`),
      type.description && element("p", {}, type.description),
      this.links("Implements", type.interfaces),
      this.links("One of", type.possibleTypes),
      element("ul", {}, ...members(type).map((member) => this.member(member))),
    );
  }

  member({ name, args, type, defaultValue, description, deprecationReason }, owner) {
    const inputs = (args ?? []).flatMap((arg, i) => [i > 0 && ", ", `${arg.name}:\u00a0`, this.link(arg.type), arg.defaultValue != null && ` = ${arg.defaultValue}`]);
    const signature = [
      ...(owner ? [this.link(owner), "."] : []),
      element("b", {}, name),
      ...(inputs.length > 0 ? ["(", ...inputs, ")"] : []),
      ...(type ? [": ", this.link(type)] : []),
      defaultValue != null && ` = ${defaultValue}`,
    ];
    const notes = [description, ...(args ?? []).map((arg) => arg.description && `${arg.name}: ${arg.description}`), deprecationReason && `Deprecated: ${deprecationReason}`];
    return element("li", {}, element("code", {}, ...signature), ...notes.map((note) => note && element("p", {}, note)));
  }

  // matches looks in names first, and then in "Type.member" and the descriptions.
  matches(api, wanted) {
    const words = wanted.toLowerCase().split(/\s+/);
    const score = ({ name, description }, owner) => {
      const text = `${owner?.name ?? ""}.${name} ${description ?? ""}`.toLowerCase();
      return rank(name, wanted) >= 0 ? rank(name, wanted) : words.every((word) => text.includes(word)) ? 3 : -1;
    };
    const found = [...api.types.values()]
      .filter(({ name }) => !name.startsWith("__"))
      .flatMap((type) => [{ type, score: score(type) }, ...members(type).map((member) => ({ type, member, score: score(member, type) }))])
      .filter(({ score }) => score >= 0)
      .sort((a, b) => a.score - b.score);
    const items = found
      .slice(0, maxMatches)
      .map(({ type, member }) => (member ? this.member(member, type) : element("li", {}, element("code", {}, this.link(type)), type.description && element("p", {}, type.description))));
    const count = found.length > maxMatches ? `The first ${maxMatches} of ${found.length} matches` : `${found.length} ${found.length === 1 ? "match" : "matches"}`;
    return [element("p", { role: "status" }, count), element("ul", {}, ...items)];
  }
}
