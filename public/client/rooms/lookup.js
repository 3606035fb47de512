// Messages that a room may not have loaded.

import { hasCode } from "../base/http.js";
import { plain } from "./message.js";

/** @import { Context } from "../index.js" */
/** @import { Room, Wire } from "../types.js" */

// Each call reads 2,000 messages, and a user may make 60 a minute.
const MOST_CALLS = 10;

/** @param {Context} context @param {string} roomId @returns {Pick<Room, "search" | "message">} */
export function lookup({ call, profiles, blocked }, roomId) {
  /** @param {Wire.Message} wire */
  const shown = (wire) => plain(wire, profiles.get(wire.username), { isBlocked: blocked.has(wire.username) });
  return {
    async search(q, { cursor } = {}) {
      for (let calls = 1; ; calls++) {
        const page = await call("searchMessages", { roomId, q, cursor });
        cursor = page.cursor;
        if (page.messages.length || !cursor || calls === MOST_CALLS)
          return { messages: page.messages.map(shown), cursor };
      }
    },
    message: (messageId) =>
      call("getMessage", { roomId, messageId }).then(
        ({ message }) => shown(message),
        (error) => (hasCode(error, "not_found") ? null : Promise.reject(error)),
      ),
  };
}
