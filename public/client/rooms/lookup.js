// Messages that a room may not have loaded.

import { hasCode } from "../base/http.js";

/** @import { Context } from "../index.js" */
/** @import { Room, SentMessage, Wire } from "../types.js" */
/** @import { Step } from "./timeline.js" */

// Each call reads 2,000 messages, and a user may make 60 a minute.
export const MOST_CALLS = 10;

/** The messages that were looked up, kept up to date by the steps that a room takes. */
export class LookedUp {
  /** @type {Map<string, Wire.Message | null>} null for one that has gone */
  messages = new Map();
  /** @type {Map<string, Wire.Message | null>} An answer that is on its way may be older than these. */
  #changed = new Map();

  /** @param {string} id @param {Wire.Message | null} found */
  keep(id, found) {
    const changed = this.#changed.get(id);
    const isOutdated =
      found && changed !== undefined && (changed?.version ?? Infinity) > (found.version ?? 0);
    const newest = isOutdated ? changed : found;
    this.messages.set(id, newest && { ...newest }); // a copy, since the timeline shows its own with links
  }

  /** @param {Step} step */
  take({ messages, deleted, reset }) {
    if (reset) this.messages.clear();
    for (const message of messages) if (message.version !== message.seq) this.#note(message.id, message);
    for (const id of deleted) this.#note(id, null);
  }

  /** @param {string} id @param {Wire.Message | null} message */
  #note(id, message) {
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
