// The explorer's tabs, and how they are kept.
//
// Each tab is stored under a key of its own, at every change. Several windows may have the same
// tab open. If one finds that another has changed it, it stores its own text under a new key, so neither is lost.

import { withoutTokens } from "./caller.js";
import { Draft } from "./draft.js";
import { notify } from "./notices.js";
import { titleOf } from "./outline.js";
import { lasting, parsed, perWindow } from "./storage.js";

const storageFaults = {
  full: "The browser's storage is full, so your latest changes will be lost when this window closes. Close some tabs, or clear the history.",
  blocked: "The browser blocks this page's storage, so your work will be lost when you reload or leave the page.",
};

const newKey = () => `tab:${Math.random().toString(36).slice(2)}`;

export class Tab {
  key = newKey();
  // stored is the text under the key, as this window last read or wrote it.
  stored;
  // run is the tab's latest run. It is not stored.
  run;

  // example is the name of the example that the tab holds, until it is edited.
  constructor({ query = "", variables = "", example, created = Date.now() } = {}) {
    this.query = new Draft(query);
    this.variables = new Draft(variables);
    this.example = example;
    this.created = created;
  }

  // restore makes a tab of whatever was stored. A damaged record becomes the tab's text, so that the user can save what is left.
  static restore(key, stored) {
    const { query, variables, example, created } = parsed(stored) ?? {};
    const whole = typeof query === "string" && typeof variables === "string";
    const name = typeof example === "string" ? example : undefined;
    const tab = new Tab(whole ? { query, variables, example: name, created: Number(created) || 0 } : { query: stored });
    tab.key = key;
    tab.stored = stored;
    return tab;
  }

  get title() {
    if (this.titled !== this.query.text) {
      this.titled = this.query.text;
      this.ownTitle = titleOf(this.titled);
    }
    return this.example ?? this.ownTitle;
  }

  get blank() {
    return this.query.text.trim() === "" && this.variables.text.trim() === "";
  }

  // disposable reports whether closing the tab would lose nothing of the user's.
  get disposable() {
    const untouched = this.blank && this.query.past.length === 0 && this.variables.past.length === 0;
    const writing = this.run?.kind === "mutation" && !this.run.ended;
    return (untouched || this.example !== undefined) && !writing;
  }

  record() {
    const { example, created } = this;
    return JSON.stringify({ query: withoutTokens(this.query.text), variables: withoutTokens(this.variables.text), example, created });
  }
}

export class Workspace {
  // unsaved holds the tabs whose last change could not be stored.
  unsaved = new Set();

  // A first visit has one blank tab.
  constructor() {
    this.tabs = lasting.keys("tab:").map((key) => Tab.restore(key, lasting.read(key) ?? ""));
    this.tabs.sort((a, b) => a.created - b.created);
    const own = this.restoreOwn();
    this.active = own ?? this.tabs.find(({ key }) => key === lasting.read("active")) ?? this.tabs.at(-1) ?? new Tab();
    if (!this.tabs.includes(this.active)) this.tabs.push(this.active);
    addEventListener("storage", () => {
      if (!this.active.disposable && this.changedElsewhere(this.active)) this.save(this.active);
    });
  }

  // restoreOwn returns the tab that this window had in front, with the text that it had here.
  restoreOwn() {
    const { key, record, stored } = parsed(perWindow.read("active")) ?? {};
    if (typeof key !== "string" || typeof record !== "string") return undefined;
    const tab = Tab.restore(key, record);
    tab.stored = stored;
    const index = this.tabs.findIndex((other) => other.key === key && other.stored === stored);
    if (index >= 0) this.tabs[index] = tab;
    return tab;
  }

  changedElsewhere(tab) {
    const stored = lasting.read(tab.key);
    return stored !== undefined && stored !== tab.stored;
  }

  save(tab) {
    if (this.changedElsewhere(tab)) tab.key = newKey();
    const record = tab.record();
    const fault = lasting.write(tab.key, record);
    if (fault) {
      this.unsaved.add(tab);
      notify("storage", storageFaults[fault]);
    } else {
      tab.stored = record;
      this.unsaved.delete(tab);
    }
    if (this.unsaved.size === 0) notify("storage");
    if (tab === this.active) {
      perWindow.write("active", JSON.stringify({ key: tab.key, record, stored: tab.stored }));
      lasting.write("active", tab.key);
    }
  }

  // saveAgain tries the tabs that could not be stored, after room has been made.
  saveAgain() {
    for (const tab of [...this.unsaved]) this.save(tab);
  }

  activate(tab) {
    if (!this.tabs.includes(tab)) this.tabs.push(tab);
    this.active = tab;
    this.save(tab);
  }

  // remove drops a tab that is not the active one.
  remove(tab) {
    this.tabs.splice(this.tabs.indexOf(tab), 1);
    this.unsaved.delete(tab);
    if (!this.changedElsewhere(tab)) lasting.remove(tab.key);
    this.saveAgain();
  }
}
