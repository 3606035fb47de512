// The answers that are growing in one room. Their events may be lost, repeated or out of order.

/** @import { Scope } from "../base/scope.js" */
/** @import { Wire } from "../types.js" */
/**
 * @typedef {object} Growing
 * @property {string} key
 * @property {string} username
 * @property {string} clientId
 * @property {string} text
 * @property {number} timestamp
 * @property {number} start where `text` begins in the whole answer
 * @property {number} n
 * @property {() => void} cancelExpiry
 */

const SILENCE_MS = 30_000;
const MOST_REMEMBERED = 2000;

/** @param {{ username: string, clientId?: string }} item */
const keyOf = ({ username, clientId }) => `stream:${username}:${clientId}`;

export class Streams {
  /** @type {Map<string, Growing>} */
  growing = new Map();
  /** @type {Map<string, string>} By message id, the keys that stored messages had while they grew. */
  keys = new Map();
  /** @type {Set<string>} */
  #ended = new Set();

  /** @param {Scope} scope @param {Wire.Streaming} event @param {number} now @param {() => void} onExpiry */
  hear(scope, { username, clientId, n, from, text }, now, onExpiry) {
    const key = keyOf({ username, clientId });
    const before = this.growing.get(key);
    if (this.#ended.has(key) || (before && n <= before.n)) return;
    before?.cancelExpiry();
    const joins = before && before.start <= from && from <= before.start + before.text.length;
    this.growing.set(key, {
      ...{ key, username, clientId, n, timestamp: before?.timestamp ?? Math.round(now) },
      start: joins ? before.start : from,
      text: joins ? before.text.slice(0, from - before.start) + text : text,
      cancelExpiry: scope.after(SILENCE_MS, () => {
        this.end(key);
        onExpiry();
      }),
    });
  }

  /** @param {readonly Wire.Message[]} stored */
  endWith(stored) {
    for (const message of stored) {
      if (this.growing.has(keyOf(message))) this.keys.set(message.id, keyOf(message));
      if (message.clientId) this.end(keyOf(message));
    }
  }

  /** @param {string} key */
  end(key) {
    this.growing.get(key)?.cancelExpiry();
    this.growing.delete(key);
    this.#ended.add(key);
    if (this.#ended.size > MOST_REMEMBERED) this.#ended.delete(this.#ended.values().next().value ?? "");
  }
}
