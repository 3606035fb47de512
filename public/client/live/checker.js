// Finds out whether an event was lost, with one cheap request for the inbox and all the open rooms.

import { refresher } from "../base/refresher.js";
import { MISSED } from "./hub.js";

/** @import { Context } from "../index.js" */
/** @import { Scope } from "../base/scope.js" */
/** @import { Wire } from "../types.js" */
/**
 * @typedef {object} Watcher
 * @property {string} [roomId] of an open room
 * @property {number} [rows] how many of the inbox's first rows it holds
 * @property {() => (answer: Wire.InboxCheck | null) => void} beforeCheck is called before the request, and what it
 *   returns is called after. That gets null while nobody is signed in, and should then fetch afresh.
 */

// A lost last event leaves no gap, so nothing but a check would ever show it.
const EVERY_MS = 180_000;
const MOST_ROOMS = 100;

/** @param {Pick<Context, "scope" | "call" | "hub" | "session">} context */
export function createChecker({ scope, call, hub, session }) {
  /** @type {Set<Watcher>} */
  const watchers = new Set();
  const schedule = refresher(scope, check, () => {}, 50);
  let cancel = () => {};

  function checkLater() {
    cancel();
    // A hidden tab checks when it is shown again.
    cancel = scope.after(EVERY_MS, () => globalThis.document?.hidden || schedule());
  }

  async function check() {
    const all = [...watchers];
    if (!all.length) return;
    checkLater();
    const roomIds = all.flatMap(({ roomId }) => roomId ?? []).slice(0, MOST_ROOMS);
    const rows = Math.max(...all.map(({ rows = 0 }) => rows));
    const confirms = all.map((watcher) => watcher.beforeCheck());
    const answer = session.username
      ? await call("checkInbox", { limit: rows < Infinity ? rows : undefined, roomIds })
      : null;
    all.forEach((watcher, at) => void (watchers.has(watcher) && confirms[at](answer)));
  }

  hub.hear(scope, (event) => (event === MISSED || event === "rooms-updated") && schedule());
  return {
    schedule,
    /** @param {Scope} during @param {Watcher} watcher */
    watch(during, watcher) {
      if (!watchers.size) checkLater();
      watchers.add(watcher);
      during.add(() => watchers.delete(watcher) && !watchers.size && cancel());
    },
  };
}
