// Fetches the links to one room's files in batches, and again before they expire.

import { refresher } from "../base/refresher.js";

/** @import { Context } from "../index.js" */
/** @import { Scope } from "../base/scope.js" */
/** @import { Wire } from "../types.js" */

const BATCH = 50;
const RENEW_BEFORE_MS = 600_000;

/** @param {Context} context @param {Scope} scope @param {string} roomId @param {() => void} onChange */
export function fileLinks({ call, clock }, scope, roomId, onChange) {
  /** @type {Map<string, { urls: Record<string, string>, renewAt: number }>} Maps each message's id to its links. */
  const known = new Map();
  /** @type {Set<string>} */
  const wanted = new Set();
  const fetchSoon = refresher(scope, fetchWanted, () => {}, 10);

  async function fetchWanted() {
    const messageIds = [...wanted].slice(-BATCH);
    if (!messageIds.length) return;
    const { urls, expiresAt } = await call("getFiles", { roomId, messageIds });
    const renewAt = Math.max(expiresAt - RENEW_BEFORE_MS, clock.now + 60_000);
    for (const id of messageIds) wanted.delete(id) && known.set(id, { urls, renewAt });
    clock.at(scope, renewAt, () => globalThis.document?.hidden || onChange());
    if (wanted.size) fetchSoon();
    onChange();
  }

  /** Gives a message's links, and has them fetched if they are missing or old. @param {Wire.Message} message */
  return ({ id, attachments }) => {
    if (!attachments) return undefined;
    const links = known.get(id);
    if ((!links || links.renewAt <= clock.now) && !wanted.has(id) && wanted.add(id)) fetchSoon();
    return links?.urls;
  };
}
