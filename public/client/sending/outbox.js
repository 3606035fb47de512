// Sends one room's unsent messages, one at a time and in order. A retry keeps its clientId, so it is stored once.

import { asChatError } from "../base/http.js";
import { backoff } from "../base/scope.js";
import { LostFile, Uploads } from "./uploads.js";

/** @import { ChatError } from "../base/http.js" */
/** @import { Context } from "../index.js" */
/** @import { Wire } from "../types.js" */
/** @import { Unsent } from "./unsent.js" */
/**
 * @typedef {object} Entry
 * @property {Unsent} unsent
 * @property {Uploads} uploads
 * @property {(wasSent: boolean) => void} settle
 * @property {ChatError} [error]
 * @property {Wire.Message} [sent]
 */

/** A key has to be unique, but not secret. */
export const newKey = () => Array.from({ length: 4 }, () => Math.floor(Math.random() * 2 ** 32)).join("-");

export class Outbox {
  /** @type {Entry[]} */
  entries = [];
  /** @type {Map<string, string>} Maps each sent message's id to the key that it had here. */
  keys = new Map();
  #isSending = false;
  #stopWaiting = () => {};
  #scope;
  #stored;
  #roomId;
  #deliver;
  #onChange;

  /**
   * @param {Pick<Context, "scope" | "unsent">} context
   * @param {string} roomId
   * @param {(entry: Entry) => Promise<Wire.Message>} deliver
   * @param {() => void} onChange
   */
  constructor({ scope, unsent }, roomId, deliver, onChange) {
    this.#scope = scope;
    this.#stored = unsent;
    this.#roomId = roomId;
    this.#deliver = deliver;
    this.#onChange = onChange;
    scope.add(() => {
      for (const { settle } of this.entries) settle(false);
    });
    scope.listen(globalThis, "storage", () => this.#followOtherTabs());
    scope.listen(globalThis, "beforeunload", (event) => this.#wouldLoseSomething && event.preventDefault());
  }

  /** @param {Unsent} unsent @param {Blob[]} [blobs] @returns {Promise<boolean>} */
  send(unsent, blobs = []) {
    return new Promise((settle) => {
      if (!this.#scope.isOpen) return settle(false);
      this.#stored.put(this.#roomId, unsent);
      this.#stored.files.put(unsent, blobs);
      this.entries.push(this.#entryFor(unsent, settle, blobs));
      this.#changed();
    });
  }

  /** Takes on what an earlier page or another tab left unsent, and stops waiting for the network. */
  resume() {
    this.#stopWaiting();
    if (this.#adopt()) this.#changed();
  }

  /** @param {string} key */
  retry(key) {
    const entry = this.entries.find(({ unsent }) => unsent.key === key);
    if (entry?.unsent.isRefused) entry.uploads.forget(entry.unsent.files ?? []);
    if (entry) this.#setError(entry, undefined);
    this.#stopWaiting();
    this.#changed();
  }

  /** @param {string} key */
  discard(key) {
    this.#drop((entry) => (entry.unsent.key === key ? false : undefined));
    this.#stopWaiting();
    this.#changed();
  }

  /**
   * Drops the entries that the room now shows by itself.
   * @param {Wire.Message[]} held @param {string} me @param {number} version up to which `held` is complete
   */
  dropArrived(held, me, version) {
    this.#drop(({ unsent, sent }) => {
      const arrived = held.find(({ clientId, username }) => clientId === unsent.key && username === me);
      if (arrived) this.keys.set(arrived.id, unsent.key);
      return arrived || (sent && (sent.seq ?? 0) <= version) ? true : undefined;
    });
  }

  /** @param {(entry: Entry) => boolean | undefined} outcome whether it was sent, or undefined to keep it */
  #drop(outcome) {
    this.entries = this.entries.filter((entry) => {
      const wasSent = outcome(entry);
      if (wasSent !== undefined) this.#finish(entry, wasSent);
      return wasSent === undefined;
    });
  }

  /** @param {Entry} entry @param {boolean} wasSent */
  #finish(entry, wasSent) {
    this.#stored.finish(entry.unsent, wasSent);
    entry.uploads.scope.close();
    entry.settle(wasSent);
  }

  /** Closing the page would break off an upload, or lose a message that storage did not take. */
  get #wouldLoseSomething() {
    const stored = new Set(this.#stored.read().waiting.map(({ key }) => key));
    return this.entries.some(
      ({ unsent: { key, isRefused, files = [] }, uploads, sent }) =>
        !sent && !isRefused && (!stored.has(key) || (uploads.blobs.length && files.some(({ id }) => !id))),
    );
  }

  /** @param {Unsent} unsent @param {Entry["settle"]} settle @param {Blob[]} [blobs] @returns {Entry} */
  #entryFor(unsent, settle = () => {}, blobs = undefined) {
    return { unsent, settle, uploads: new Uploads(this.#scope.child(), unsent.key, blobs) };
  }

  /** Storage has every tab's messages in the order in which they were written. @returns whether any was new */
  #adopt() {
    const count = this.entries.length;
    let next = count;
    for (const unsent of this.#stored.read().waiting.reverse()) {
      if (unsent.roomId !== this.#roomId) continue;
      const at = this.entries.findIndex((entry) => entry.unsent.key === unsent.key);
      if (at >= 0) next = at;
      else this.entries.splice(next, 0, this.#entryFor(unsent));
    }
    return this.entries.length > count;
  }

  #followOtherTabs() {
    const count = this.entries.length;
    if (!count) return;
    const { waiting, finished } = this.#stored.read();
    const outcomes = new Map(finished);
    this.#drop(({ unsent, sent }) => (sent ? undefined : outcomes.get(unsent.key)));
    // Storage has no lock, so two tabs that write in the same moment can still lose an entry.
    for (const entry of this.entries) {
      const stored = waiting.find(({ key }) => key === entry.unsent.key);
      if (!entry.sent && !stored) this.#stored.put(this.#roomId, entry.unsent);
      // The tab that holds its files knows how far they have got.
      if (stored?.files && !entry.uploads.blobs.length) entry.unsent = stored;
    }
    if (this.entries.length === count) return;
    this.#stopWaiting();
    this.#onChange();
  }

  #changed() {
    if (!this.#scope.isOpen) return;
    this.#onChange();
    if (!this.#isSending) this.#sendAll();
  }

  async #sendAll() {
    this.#isSending = true;
    for (let failures = 0; this.#scope.isOpen; ) {
      this.#followOtherTabs();
      const next = () => this.entries.find(({ unsent, sent }) => !unsent.isRefused && !sent);
      // What another tab wrote earlier goes first. If both send it, its clientId has it stored once.
      if (next() && this.#adopt()) this.#onChange();
      const entry = next();
      if (!entry) break;
      await this.#attempt(entry);
      this.#changed();
      const { error } = entry;
      failures = error?.isPassing ? failures + 1 : 0;
      if (error?.isPassing) await this.#wait(error.retryAfter * 1000, failures);
    }
    this.#isSending = false;
  }

  /** @param {Entry} entry */
  async #attempt(entry) {
    try {
      entry.sent = await this.#deliver(entry);
      entry.error = undefined;
      this.keys.set(entry.sent.id, entry.unsent.key);
      this.#finish(entry, true);
    } catch (error) {
      // A message that was cut off by the end of the session stays waiting, for the next session.
      if (!this.#scope.isOpen || !this.entries.includes(entry)) return;
      if (error instanceof LostFile && entry.unsent.text) this.#sendCaptionAlone(entry);
      else this.#setError(entry, asChatError(error));
    }
  }

  /** The text keeps its place in the queue, and the files stay behind as a failed message. @param {Entry} entry */
  #sendCaptionAlone(entry) {
    const { key, timestamp, files } = entry.unsent;
    delete entry.unsent.files;
    this.#setError(entry, undefined);
    this.#stored.put(this.#roomId, { key: `${key}-files`, text: "", timestamp, files });
    this.#adopt();
  }

  /** @param {Entry} entry @param {ChatError | undefined} error */
  #setError(entry, error) {
    entry.error = error;
    if (error?.isPassing) return;
    entry.unsent.isRefused = Boolean(error);
    this.#stored.put(this.#roomId, entry.unsent);
    if (error) entry.settle(false);
  }

  /** A wait that the server asked for cannot be cut short. @param {number} askedMs @param {number} failures @returns {Promise<void>} */
  #wait(askedMs, failures) {
    return new Promise((resolve) => {
      const cancel = this.#scope.after(askedMs || backoff(failures - 1), resolve);
      this.#stopWaiting = () => askedMs || resolve(cancel());
    });
  }
}
