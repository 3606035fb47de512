// Shapes a message as an app shows it.

import { frozen } from "../base/store.js";
import { unescaped } from "../base/text.js";

/** @import { Entry } from "../sending/outbox.js" */
/** @import { Profile, SentMessage, Stream, UnsentMessage, Wire } from "../types.js" */
/** @import { Answer } from "./streams.js" */
/**
 * @typedef {object} Extras
 * @property {string} [key] the one that it had while it was pending
 * @property {boolean} [isBlocked]
 * @property {Record<string, string>} [urls]
 */

/** @type {WeakMap<Wire.Message, [SentMessage, Extras["urls"]]>} A message that has not changed stays the same object. */
const made = new WeakMap();

/** @param {Wire.Message} wire @param {Profile} author @param {Extras} extras @returns {SentMessage} */
export function plain(wire, author, { key = wire.id, isBlocked = false, urls } = {}) {
  const [known, itsUrls] = made.get(wire) ?? [];
  if (known?.key === key && known.author === author && known.isBlocked === isBlocked && itsUrls === urls)
    return known;
  const {
    id,
    seq = 0,
    username,
    timestamp,
    editedAt,
    replyTo,
    reactions = {},
    data,
    system,
    mentions = [],
    mentionsEveryone,
    interrupted,
    pinned,
  } = wire;
  const same = { id, seq, username, timestamp, editedAt, replyTo, reactions, data, system, mentions };
  const attachments = (wire.attachments ?? []).map((file) => ({ ...file, url: urls?.[file.id] }));
  /** @type {SentMessage} */
  const message = frozen({
    key,
    status: "sent",
    text: unescaped(wire.content),
    author,
    isBlocked,
    attachments,
    mentionsEveryone,
    interrupted,
    pinned,
    ...same,
  });
  made.set(wire, [message, urls]);
  return message;
}

/** @param {Entry} entry @param {Profile} author @returns {UnsentMessage} */
export function pending({ unsent, error, uploads }, author) {
  const { key, text, replyTo, data, mentions = [], timestamp, isRefused, files = [] } = unsent;
  const attachments = files.map((file, at) => ({
    ...file,
    progress: file.id ? 1 : (uploads.progress[at] ?? 0),
    file: uploads.blobs[at],
  }));
  const same = { key, text, replyTo, data, mentions, timestamp, error, author, username: author.username };
  return { status: isRefused ? "failed" : "pending", attachments, reactions: {}, isBlocked: false, ...same };
}

/** @param {Answer} answer @param {Profile} author @param {boolean} isBlocked @returns {Stream} */
export function growing({ key, status, username, clientId, text, timestamp, start }, author, isBlocked) {
  const same = { key, username, clientId, text, timestamp, author, isBlocked };
  return { status: status === "silent" ? status : "streaming", isPartial: start > 0, ...same };
}
