// Keeps the user's total of unread messages, for a badge on every page. It makes fewer requests than the inbox does.

import { refresher } from "../base/refresher.js";
import { Store } from "../base/store.js";
import { MISSED } from "../live/hub.js";
import { isAboutRow, isPublic, unreadIn } from "./inbox-rows.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { Context } from "../index.js" */
/** @import { Wire } from "../types.js" */

const MOST_ROOMS = 100;
// This is long enough for an open room to mark a new message read, so that the badge does not flicker.
const GATHER_MS = 500;
const SOCKET_WAIT_MS = 2000;

/** @param {Context} context */
export function createUnread(context) {
  const store = new Store({ count: 0 }, follow);
  /** @type {Scope | undefined} */
  let following;

  function follow() {
    following?.close();
    if (!store.isWatched || !context.session.username) return;
    following = context.scope.child();
    followCount(context, following, (count) => count === store.getSnapshot().count || store.set({ count }));
  }

  return {
    unread: { getSnapshot: store.getSnapshot, subscribe: store.subscribe },
    restart() {
      store.set({ count: 0 });
      follow();
    },
  };
}

/** @param {Context} context @param {Scope} scope @param {(count: number) => void} onCount */
function followCount({ call, connected, hub, session }, scope, onCount) {
  /** @type {Map<string, Wire.InboxRoom>} */
  const rows = new Map();
  /** @type {Set<string> | undefined} These rooms have to be fetched again. While it is undefined, all of them do. */
  let stale;
  // A count from before the socket listens would have to be fetched a second time.
  const untilListening = scope.child();
  const listening = untilListening.wait(hub.connection.getSnapshot().status === "live" ? 0 : SOCKET_WAIT_MS);
  const fetchSoon = refresher(scope, fetchStale, () => {}, GATHER_MS);

  async function fetchStale() {
    await Promise.all([connected(), listening]);
    if (stale?.size === 0 || !scope.isOpen) return;
    const roomIds = stale && stale.size <= MOST_ROOMS ? [...stale] : undefined;
    stale = new Set();
    const { rooms } = await call("getInbox", roomIds ? { roomIds } : { limit: MOST_ROOMS }).catch((error) => {
      stale = undefined;
      throw error;
    });
    for (const row of rooms) if (isPublic(row) && !rows.has(row.id)) hub.want(scope, `room-${row.id}`);
    for (const id of roomIds ?? rows.keys()) rows.delete(id);
    for (const row of rooms) rows.set(row.id, row);
    if (scope.isOpen) onCount(unreadIn([...rows.values()]));
  }

  hub.hear(scope, (event, data, channel) => {
    if (isAboutRow(event, channel)) stale?.add(data.roomId ?? data.room.id);
    else if (event === MISSED && (!channel || channel === `private-chats-${session.username}`)) {
      stale = undefined;
      untilListening.close();
    } else return;
    fetchSoon();
  });
  fetchSoon(0);
}
