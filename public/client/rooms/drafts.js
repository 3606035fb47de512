// Keeps what someone has typed in each room and not sent yet.

/** @import { Saved } from "../base/saved.js" */
/** @import { Draft } from "../types.js" */

export class Drafts {
  /** @type {Map<string, Draft | null>} This holds the drafts that storage would not take. */
  #held = new Map();
  #saved;

  /** @param {Saved} saved */
  constructor(saved) {
    this.#saved = saved;
  }

  /** @param {string | null} username @param {string} roomId @returns {Draft} */
  read(username, roomId) {
    const name = `draft:${username}:${roomId}`;
    return { text: "", mentions: [], ...(this.#saved.own(name).read() ?? this.#held.get(name)) };
  }

  /** @param {string | null} username @param {string} roomId @param {Draft} draft */
  write(username, roomId, draft) {
    const name = `draft:${username}:${roomId}`;
    const slot = this.#saved.own(name);
    slot.write(draft.text || draft.replyTo || draft.edit ? draft : null);
    this.#held.set(name, slot.read() ? null : draft);
  }

  /** Removes the drafts of some people. @param {(username: string) => boolean} isWanted */
  forget(isWanted) {
    for (const name of [...this.#saved.names(), ...this.#held.keys()]) {
      const [kind, username] = name.split(":");
      if (kind !== "draft" || !isWanted(username)) continue;
      this.#saved.own(name).write(null);
      this.#held.delete(name);
    }
  }
}
