// A message as an app shows it.

import { frozen } from "./store.js";

/** @import { Message, Wire } from "./types.js" */

/** @type {Record<string, string>} */
const ESCAPED = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"', "&#39;": "'" };

/** @type {WeakMap<Wire.Message, Message>} So that one that has not changed stays the same object. */
const made = new WeakMap();

/** @param {Wire.Message} wire @param {string} key the one that it had while it was pending @returns {Message} */
export function plain(wire, key = wire.id) {
  const known = made.get(wire);
  if (known?.key === key) return known;
  const { id, seq, username, content, timestamp, editedAt, replyTo, reactions = {} } = wire;
  const text = content.replace(/&(?:amp|lt|gt|quot|#39);/g, (entity) => ESCAPED[entity]);
  /** @type {Message} */
  const message = { key, id, seq, status: "sent", username, text, timestamp, editedAt, replyTo, reactions };
  made.set(wire, frozen(message));
  return message;
}
