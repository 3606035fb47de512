// Follows the answers that are growing in one room. Their events may be lost, repeated or out of order.

/** @import { Scope } from "../base/scope.js" */
/** @import { Wire } from "../types.js" */
/**
 * @typedef {object} Answer
 * @property {string} key
 * @property {"streaming" | "silent" | "withdrawn"} status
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

/** @param {{ username: string, clientId?: string, streamId?: string }} item */
const keyOf = ({ username, streamId, clientId = streamId }) => `stream:${username}:${clientId}`;

export class Streams {
  /** @type {Map<string, Answer>} These answers have no message yet. A newer event revives any of them. */
  unfinished = new Map();
  /** @type {Map<string, string>} Maps each stored message's id to the key that it had while it grew. */
  keys = new Map();
  /** @type {Set<string>} */
  #ended = new Set();

  /** @param {Scope} scope @param {Wire.Streaming} event @param {number} now @param {() => void} onExpiry */
  hear(scope, { username, clientId, n, from, text, withdrawn }, now, onExpiry) {
    const key = keyOf({ username, clientId });
    const before = this.unfinished.get(key);
    if (this.#ended.has(key) || (before && n <= before.n)) return;
    before?.cancelExpiry();
    const joins = before && before.start <= from && from <= before.start + before.text.length;
    /** @type {Answer} */
    const answer = {
      ...{ key, username, clientId, n, timestamp: before?.timestamp ?? Math.round(now) },
      status: withdrawn ? "withdrawn" : "streaming",
      start: joins ? before.start : from,
      text: joins ? before.text.slice(0, from - before.start) + text : text,
      cancelExpiry: scope.after(SILENCE_MS, () => {
        if (!withdrawn) answer.status = "silent";
        onExpiry();
      }),
    };
    this.unfinished.set(key, answer);
  }

  /** @param {readonly Wire.Message[]} stored */
  endWith(stored) {
    for (const message of stored) {
      if (this.unfinished.has(keyOf(message))) this.keys.set(message.id, keyOf(message));
      if (message.clientId ?? message.streamId) this.end(keyOf(message));
    }
  }

  /** @param {string} key */
  end(key) {
    this.unfinished.get(key)?.cancelExpiry();
    this.unfinished.delete(key);
    this.#ended.add(key);
    if (this.#ended.size > MOST_REMEMBERED) this.#ended.delete(this.#ended.values().next().value ?? "");
  }
}
