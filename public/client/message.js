// A message as an app shows it.

import { frozen } from "./store.js";
import { unescaped } from "./text.js";

/** @import { Entry } from "./outbox.js" */
/** @import { Message, Profile, SentMessage, Wire } from "./types.js" */

/** @type {WeakMap<Wire.Message, SentMessage>} So that one that has not changed stays the same object. */
const made = new WeakMap();

/**
 * @param {Wire.Message} wire
 * @param {Profile} author
 * @param {string} key the one that it had while it was pending
 * @returns {SentMessage}
 */
export function plain(wire, author, key = wire.id, isBlocked = false) {
  const known = made.get(wire);
  if (known?.key === key && known.author === author && known.isBlocked === isBlocked) return known;
  const { id, seq = 0, username, content, timestamp, editedAt, replyTo, reactions = {}, data, system } = wire;
  const { mentions = [] } = wire;
  const same = { id, seq, username, timestamp, editedAt, replyTo, reactions, data, system, mentions };
  /** @type {SentMessage} */
  const message = { key, status: "sent", text: unescaped(content), author, isBlocked, ...same };
  made.set(wire, frozen(message));
  return message;
}

/** @param {Entry} entry @param {Profile} author @returns {Message} */
export function pending(
  { unsent: { key, text, replyTo, data, mentions = [], timestamp, isRefused }, error },
  author,
) {
  const [status, { username }] = [
    /** @type {"failed" | "pending"} */ (isRefused ? "failed" : "pending"),
    author,
  ];
  return {
    key,
    text,
    replyTo,
    data,
    mentions,
    timestamp,
    error,
    status,
    username,
    author,
    reactions: {},
    isBlocked: false,
  };
}
