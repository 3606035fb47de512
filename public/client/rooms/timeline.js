// These pure functions say what a room's messages are after an event, a sync or an older page.

/** @import { Wire } from "../types.js" */
/**
 * @typedef {{ version: number, messages: Wire.Message[], hasOlder: boolean }} Timeline oldest first
 * @typedef {Pick<Wire.Sync, "version" | "messages" | "deleted"> & Partial<Wire.Sync>} Step newest first
 */

/** @type {Timeline} */
export const UNLOADED = { version: -1, messages: [], hasOlder: false };

/** @param {Timeline} timeline @param {Step} step @param {number} history the most that a room usually holds @returns {Timeline} */
export function advance(timeline, { version, messages, deleted, reset, hasMore = false }, history) {
  const incoming = [...messages].reverse();
  if (reset) return { version, messages: incoming, hasOlder: hasMore };
  const changed = new Map(incoming.map((message) => [message.id, message]));
  const held = timeline.messages
    .filter(({ id }) => !deleted.includes(id))
    .map((message) => {
      const other = changed.get(message.id);
      return other && (other.version ?? 0) > (message.version ?? 0) ? other : message;
    });
  const all = [...held, ...incoming.filter(({ seq = 0 }) => seq > timeline.version)];
  // No event says that a full room has dropped its oldest message. Some rooms keep it, and paging then finds it again.
  const kept = all.slice(-Math.max(history, timeline.messages.length));
  return { version, messages: kept, hasOlder: timeline.hasOlder || kept.length < all.length };
}

/** @param {Timeline} timeline as it was when the page was asked for @param {Wire.Page} page @returns {Timeline} */
export const withOlder = (timeline, { messages, hasMore = false }) => ({
  version: timeline.version,
  messages: [...[...messages].reverse(), ...timeline.messages],
  hasOlder: hasMore,
});

/** @param {string} event @param {any} data @returns {Step | null} null if the event does not say enough */
export function stepOf(event, { version, message, messageId }) {
  if (event === "message-deleted") return { version, messages: [], deleted: [messageId] };
  return message ? { version, messages: [message], deleted: [] } : null;
}

/** @param {string} event */
export const isChange = (event) => /^(room-message|message-updated|message-deleted)$/.test(event);

/**
 * Sending marks a room read, unless the backend did it or it went out late.
 * Ryo's answers do not either, and look like that user's own.
 * @param {Wire.Message} message
 */
export const marksRead = ({ username, system, byBackend, importedAfter, seenSeq }) =>
  username !== "ryo" && !system && !byBackend && importedAfter === undefined && seenSeq === undefined;

/** Gives how long this room's messages live, in milliseconds. @param {Wire.Room | null} room @param {{ groupMessageSeconds: number }} limits */
export const lifeOf = (room, { groupMessageSeconds }) =>
  room?.type === "group" ? groupMessageSeconds * 1000 : Infinity;

/** Gives the most messages that this room usually holds. @param {Wire.Room | null} room @param {{ history: number, managedHistory?: number }} limits */
export const historyOf = (room, { history, managedHistory = history }) =>
  room?.type === "managed" ? managedHistory : history;
