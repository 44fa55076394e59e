// What the page knows of the server: its settings and its API. It follows them as they change, and gives notice when it cannot.

import { API, introspection } from "./api.js";
import { readHeaders, tokenExpired } from "./caller.js";
import { getSettings, post } from "./client.js";
import { notify } from "./notices.js";

// These are in milliseconds.
const pollEvery = 2000;
const patience = 15_000;

export class Server {
  // settings is the content of explorer.json, once that has been read.
  settings;
  api = new API();
  // described is the text from which api was made.
  described;
  // readFor is the schema's time of loading for which the API was last asked for.
  readFor;
  // reads counts the requests for the API, so that a slow answer cannot replace a newer one.
  reads = 0;

  // onsettings is called with the new and the old settings, and onapi when the API has changed.
  constructor(onsettings, onapi) {
    this.onsettings = onsettings;
    this.onapi = onapi;
  }

  // follow returns after the first look at the server, and then goes on looking while the page is in view.
  async follow() {
    if (!document.hidden || !this.settings) await this.refresh();
    setTimeout(() => this.follow(), pollEvery);
  }

  async refresh() {
    let settings;
    try {
      settings = await getSettings(AbortSignal.timeout(patience));
    } catch (error) {
      notify("server", `${error.message} The page keeps trying.`);
      this.readFor = undefined;
      return;
    }
    notify("server");
    this.noteFault(settings);
    const old = this.settings;
    this.settings = settings;
    if (settings.schemaLoaded !== this.readFor) await this.readAPI();
    this.onsettings(settings, old);
  }

  noteFault({ schemaFault, schemaLoaded }) {
    const effect = schemaLoaded ? "The server still answers with the one before it." : "The server has none to answer with.";
    notify("schema", schemaFault ? `The schema failed to load. ${effect}\n${schemaFault}` : undefined);
  }

  // readAPI keeps the API that it has, if it cannot get a newer one.
  async readAPI() {
    if (!this.settings) return;
    let headers;
    try {
      // The server refuses anything with an expired token, which would leave the API out of date.
      headers = tokenExpired() ? undefined : readHeaders(this.settings.authHeader);
    } catch {
      // Their editor marks the mistake, and a run names it. The API can mostly be read without them.
    }
    this.readFor = this.settings.schemaLoaded;
    const read = ++this.reads;
    let reply;
    try {
      reply = await post({ query: introspection, headers }, undefined, AbortSignal.timeout(patience));
    } catch (error) {
      // This is no refusal, so the next look at the server tries again.
      this.readFor = undefined;
      reply = { errors: [error] };
    }
    if (read !== this.reads) return;
    if (reply.data?.__schema) this.setAPI(reply.data.__schema);
    else this.lackAPI(reply.errors?.[0]?.message ?? "the reply has no schema");
  }

  setAPI(schema) {
    notify("api");
    const text = JSON.stringify(schema);
    if (text === this.described) return;
    this.described = text;
    this.api = new API(schema);
    this.onapi();
  }

  lackAPI(reason) {
    const effect = this.api.known ? "The API cannot be read again, so completion may be out of date" : "The API cannot be read, so nothing is completed";
    this.api.lack = `${effect}. The introspection query failed: ${reason}`;
    // A schema that never loaded has a notice of its own.
    const explained = this.settings.schemaFault && !this.settings.schemaLoaded;
    notify("api", explained ? undefined : this.api.lack, () => this.readAPI());
    this.onapi();
  }
}
