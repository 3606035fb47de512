// Keeps one person's unsent messages in storage, which several tabs may share.
// Each write changes one message and keeps the rest, so tabs cannot undo each other's work.

import { KeptFiles } from "./kept-files.js";

/** @import { Saved } from "../base/saved.js" */
/**
 * @typedef {object} Unsent
 * @property {string} key its clientId
 * @property {string} text
 * @property {number} timestamp
 * @property {number} [seenSeq] of the newest message that the room showed when this one was written
 * @property {string} [replyTo]
 * @property {Record<string, any>} [data]
 * @property {string[]} [mentions]
 * @property {true} [mentionsEveryone]
 * @property {import("./uploads.js").UnsentFile[]} [files]
 * @property {boolean} [isRefused]
 */
/**
 * @typedef {object} Stored
 * @property {(Unsent & { roomId: string })[]} waiting oldest first
 * @property {[key: string, wasSent: boolean][]} finished so that another tab which holds one can drop it
 */

const MOST_FINISHED = 200;

export class UnsentStore {
  #own;
  #inherited;

  /** Without both, nothing is stored. @param {Saved} [saved] @param {string | null} [username] */
  constructor(saved, username) {
    this.files = new KeptFiles(username ? saved?.keyOf(`unsent:${username}`) : undefined);
    this.#own = username ? saved?.own(`unsent:${username}`) : undefined;
    this.#inherited = username ? saved?.inherited(`unsent:${username}`) : undefined;
  }

  /** @returns {Stored} */
  read() {
    const { waiting, finished } = this.#readOwn();
    const inherited = Object.entries(this.#inherited?.read() ?? {})
      .flatMap(([roomId, entries]) => listOf(entries).map((entry) => ({ ...entry, roomId })))
      .filter(({ key }) => !waiting.some((entry) => entry.key === key));
    return { waiting: [...inherited, ...waiting].filter(({ key, text }) => key && text != null), finished };
  }

  /** @param {string} roomId @param {Unsent} unsent */
  put(roomId, unsent) {
    const { waiting, finished } = this.#readOwn();
    if (finished.some(([key]) => key === unsent.key)) return;
    const at = waiting.findIndex(({ key }) => key === unsent.key);
    waiting[at < 0 ? waiting.length : at] = { ...unsent, roomId };
    this.#own?.write({ waiting, finished });
  }

  /** Version 1.1 of the client kept waiting messages in the tab's own storage. @param {UnsentStore} earlier */
  takeOver(earlier) {
    for (const unsent of earlier.#readOwn().waiting) this.put(unsent.roomId, unsent);
    earlier.#own?.write(null);
  }

  /** @param {Unsent} unsent @param {boolean} wasSent */
  finish(unsent, wasSent) {
    const { key } = unsent;
    this.files.remove(unsent);
    const { waiting, finished } = this.#readOwn();
    const others = (/** @type {Unsent[]} */ entries) => entries.filter((entry) => entry.key !== key);
    if (!finished.some(([other]) => other === key)) finished.push([key, wasSent]);
    this.#own?.write({ waiting: others(waiting), finished: finished.slice(-MOST_FINISHED) });
    const rooms = Object.entries(this.#inherited?.read() ?? {})
      .map(([roomId, entries]) => [roomId, others(listOf(entries))])
      .filter(([, entries]) => entries.length);
    this.#inherited?.write(rooms.length ? Object.fromEntries(rooms) : null);
  }

  forget() {
    for (const slot of [this.#own, this.#inherited]) slot?.write(null);
    this.files.forget();
  }

  /** @returns {Stored} */
  #readOwn() {
    const stored = this.#own?.read();
    return {
      waiting: listOf(stored?.waiting),
      finished: listOf(stored?.finished).map((pair) => [pair[0], pair[1]]),
    };
  }
}

/** @param {unknown} value @returns {any[]} */
const listOf = (value) => (Array.isArray(value) ? value.filter(Boolean) : []);
