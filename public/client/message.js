// A message as an app shows it.

import { frozen } from "./store.js";

/** @import { Entry } from "./outbox.js" */
/** @import { Message, Wire } from "./types.js" */

/** @type {Record<string, string>} */
const ESCAPED = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"', "&#39;": "'" };

/** @type {WeakMap<Wire.Message, Message>} So that one that has not changed stays the same object. */
const made = new WeakMap();

/** @param {string} content */
export const unescaped = (content) =>
  content.replace(/&(?:amp|lt|gt|quot|#39);/g, (entity) => ESCAPED[entity]);

/**
 * @param {Wire.Message} wire
 * @param {string} key the one that it had while it was pending
 * @returns {Message}
 */
export function plain(wire, key = wire.id, isBlocked = false) {
  const known = made.get(wire);
  if (known?.key === key && known.isBlocked === isBlocked) return known;
  const { id, seq = 0, username, content, timestamp, editedAt, replyTo, reactions = {} } = wire;
  const text = unescaped(content);
  /** @type {Message} */
  const message = {
    key,
    id,
    seq,
    status: "sent",
    username,
    text,
    timestamp,
    editedAt,
    replyTo,
    reactions,
    isBlocked,
  };
  made.set(wire, frozen(message));
  return message;
}

/** @param {Entry} entry @param {string} username @returns {Message} */
export function pending({ unsent: { key, text, replyTo, timestamp, isRefused }, error }, username) {
  const status = isRefused ? "failed" : "pending";
  return { key, text, replyTo, timestamp, error, status, username, reactions: {}, isBlocked: false };
}
