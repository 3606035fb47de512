// What someone has typed in each room and not sent yet.

import { Saved } from "../base/saved.js";

/** @import { Draft, Options } from "../types.js" */

/** Without the app's storage, a draft still outlasts a reload of its own tab. @param {Options} options */
export function createDrafts(options) {
  const saved = new Saved({ url: options.url, storage: options.storage ?? tabStorage() });
  /** @type {Map<string, Draft | null>} For where there is no storage at all. */
  const held = new Map();
  /** @param {string | null} username @param {string} roomId */
  return (username, roomId) => {
    const name = `draft:${username}:${roomId}`;
    return {
      /** @returns {Draft} */
      read: () => ({ text: "", mentions: [], ...(saved.own(name).read() ?? held.get(name)) }),
      /** @param {Draft} draft */
      write(draft) {
        saved.own(name).write(draft.text ? draft : null);
        held.set(name, saved.own(name).read() ? null : draft);
      },
    };
  };
}

function tabStorage() {
  try {
    return globalThis.document && sessionStorage;
  } catch {
    return undefined; // a sandboxed frame may not even ask
  }
}
