// One room's unsent messages, sent one at a time and in order. A retry keeps its clientId, so it is stored once.

import { asChatError } from "./http.js";
import { plain } from "./message.js";
import { backoff } from "./scope.js";

/** @import { ChatError } from "./http.js" */
/** @import { Scope } from "./scope.js" */
/** @import { Message, Wire } from "./types.js" */
/**
 * @typedef {{ key: string, text: string, replyTo?: string, timestamp: number, isRefused?: boolean }} Unsent
 * @typedef {Unsent & { error?: ChatError, sent?: Wire.Message, settle?: (wasSent: boolean) => void }} Entry
 */

export class Outbox {
  /** @type {Entry[]} */
  #entries = [];
  /** @type {Map<string, string>} By message id, the keys that sent messages had here. */
  #keys = new Map();
  #isSending = false;
  #stopWaiting = () => {};
  #scope;
  #deliver;
  #onChange;

  /**
   * @param {Scope} scope
   * @param {(entry: Unsent) => Promise<Wire.Message | undefined>} deliver
   * @param {() => void} onChange
   */
  constructor(scope, deliver, onChange) {
    this.#scope = scope;
    this.#deliver = deliver;
    this.#onChange = onChange;
    scope.add(() => {
      for (const { settle } of this.#entries) settle?.(false);
    });
  }

  /** @returns {Unsent[]} */
  get unsent() {
    const waiting = this.#entries.filter(({ sent }) => !sent);
    return waiting.map(({ key, text, replyTo, timestamp, isRefused }) => ({
      key,
      text,
      replyTo,
      timestamp,
      isRefused,
    }));
  }

  /** @param {string} text @param {string} [replyTo] */
  send(text, replyTo) {
    const key = crypto.getRandomValues(new Uint32Array(4)).join("-");
    return this.add({ key, text, replyTo, timestamp: Date.now() });
  }

  /** @param {Unsent} unsent @returns {Promise<boolean>} */
  add(unsent) {
    return new Promise((settle) => {
      if (!this.#scope.isOpen) return settle(false);
      this.#entries.push({ ...unsent, settle });
      this.#changed();
    });
  }

  /** @param {string} key */
  retry(key) {
    const entry = this.#entries.find((each) => each.key === key);
    if (entry) Object.assign(entry, { isRefused: false, error: undefined });
    this.hurry();
    this.#changed();
  }

  /** @param {string} key */
  discard(key) {
    this.#entries.find((entry) => entry.key === key)?.settle?.(false);
    this.#entries = this.#entries.filter((entry) => entry.key !== key);
    this.#changed();
  }

  /** The network may be back. A wait that the server asked for goes on. */
  hurry() {
    this.#stopWaiting();
  }

  /**
   * The held messages, and then those of ours that have not shown up among them.
   * @param {Wire.Message[]} held @param {string} me @param {number} version up to which `held` is complete
   * @returns {Message[]}
   */
  after(held, me, version) {
    this.#entries = this.#entries.filter((entry) => {
      const arrived = held.find(({ clientId, username }) => clientId === entry.key && username === me);
      if (arrived) this.#keys.set(arrived.id, entry.key);
      if (arrived) entry.settle?.(true);
      return !arrived && !(entry.sent && (entry.sent.seq ?? 0) <= version);
    });
    const ours = this.#entries.map(({ key, text, replyTo, timestamp, isRefused, error }) => {
      const status = /** @type {Message["status"]} */ (isRefused ? "failed" : "pending");
      return { key, text, replyTo, timestamp, error, status, username: me, reactions: {} };
    });
    return [...held.map((message) => plain(message, this.#keys.get(message.id))), ...ours];
  }

  #changed() {
    if (!this.#scope.isOpen) return;
    this.#onChange();
    if (!this.#isSending) this.#sendAll();
  }

  async #sendAll() {
    this.#isSending = true;
    for (let failures = 0; this.#scope.isOpen; ) {
      const entry = this.#entries.find(({ isRefused, sent }) => !isRefused && !sent);
      if (!entry) break;
      const error = await this.#attempt(entry);
      this.#changed();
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
      if (entry.sent) this.#keys.set(entry.sent.id, entry.key);
    } catch (error) {
      entry.error = asChatError(error);
      entry.isRefused = !entry.error.isPassing;
    }
    if (entry.sent || entry.isRefused) entry.settle?.(!entry.isRefused);
    return entry.error;
  }

  /** @param {number} askedMs @param {number} failures @returns {Promise<void>} */
  #wait(askedMs, failures) {
    return new Promise((resolve) => {
      const cancel = this.#scope.after(askedMs || backoff(failures - 1), resolve);
      this.#stopWaiting = () => askedMs || resolve(cancel());
    });
  }
}
