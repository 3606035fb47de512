// Looks up messages that a room may not have loaded.

import { hasCode } from "../base/http.js";

/** @import { Context } from "../index.js" */
/** @import { Room, SentMessage, Wire } from "../types.js" */
/** @import { Step } from "./timeline.js" */

// Each call reads 2,000 messages, and a user may make 60 a minute.
export const MOST_CALLS = 10;

/** Holds the messages that were looked up, and keeps them up to date as their room changes. */
export class LookedUp {
  /** @type {Map<string, Wire.Message | null>} A message that has gone is null. */
  messages = new Map();
  /** @type {Map<string, Wire.Message | null>} An answer that is on its way may be older than these. */
  #changed = new Map();

  /** @param {string} id @param {Wire.Message | null} found */
  keep(id, found) {
    const changed = this.#changed.get(id);
    const isOutdated =
      found && changed !== undefined && (changed?.version ?? Infinity) > (found.version ?? 0);
    const newest = isOutdated ? changed : found;
    this.messages.set(id, newest && { ...newest }); // This is a copy, since the timeline adds links to its own.
  }

  /** @param {Step} step */
  take({ messages, deleted, reset }) {
    if (reset) this.messages.clear();
    for (const message of messages)
      if (message.version !== message.seq) this.#recordChange(message.id, message);
    for (const id of deleted) this.#recordChange(id, null);
  }

  /** @param {string} id @param {Wire.Message | null} message */
  #recordChange(id, message) {
    this.#changed.set(id, message);
    if (this.messages.has(id) || !message) this.keep(id, message);
  }
}

/**
 * @param {Context} context @param {string} roomId
 * @param {(wire: Wire.Message) => SentMessage} shown
 * @param {(found: [id: string, Wire.Message | null][]) => void} onFound
 * @returns {Pick<Room, "search" | "message">}
 */
export function lookup(context, roomId, shown, onFound) {
  const { call } = context;
  return {
    async search(q, { cursor } = {}) {
      const { scope } = context;
      for (let calls = 1; ; calls++) {
        const page = await call("searchMessages", { roomId, q, cursor });
        cursor = page.cursor;
        if (scope.isOpen) onFound(page.messages.map((message) => [message.id, message]));
        if (page.messages.length || !cursor || calls === MOST_CALLS)
          return { messages: page.messages.map(shown), cursor };
      }
    },
    async message(messageId) {
      const { scope } = context;
      const { message } = await call("getMessage", { roomId, messageId }).catch((error) =>
        hasCode(error, "not_found") ? { message: null } : Promise.reject(error),
      );
      if (scope.isOpen) onFound([[messageId, message]]);
      return message && shown(message);
    },
  };
}
