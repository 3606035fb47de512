// The list of rooms with their unread counts. An event changes it where that is exact; otherwise it is fetched.

import { MISSED } from "./hub.js";
import { plain } from "./message.js";
import { refresher } from "./refresher.js";
import { frozen, Store } from "./store.js";
import { isChange } from "./timeline.js";

/** @import { Context } from "./index.js" */
/** @import { Scope } from "./scope.js" */
/** @import { InboxState, Live, Wire } from "./types.js" */

/** @type {InboxState} */
export const LOADING_INBOX = frozen({ status: "loading", error: null, rooms: [] });

const MOST_UNREAD = 100;

/** @param {Pick<Wire.Room, "type">} room */
const isPublic = (room) => (room.type ?? "public") === "public";

/** @param {Context} context @returns {{ inbox: Live<InboxState>, restart: () => void }} */
export function createInbox(context) {
  /** @type {Scope | undefined} */
  let following;
  const store = new Store(LOADING_INBOX, follow);

  function follow() {
    following?.close();
    if (!store.isWatched) return;
    following = context.scope.child();
    keepInStep(context, following, store);
  }

  function restart() {
    store.set(LOADING_INBOX);
    follow();
  }

  return { inbox: { getSnapshot: store.getSnapshot, subscribe: store.subscribe }, restart };
}

/** @param {Context} context @param {Scope} scope @param {Store<InboxState>} store */
function keepInStep({ call, hub, session, connected }, scope, store) {
  const me = session.username;
  /** @type {Map<string, Wire.InboxRoom> | undefined} */
  let rooms;
  /** @type {[string, any][] | undefined} Heard while a fetch is out, whose answer may not show it. */
  let meanwhile;
  /**
   * A public room with nothing unread may have no mark, and then counts nothing. Only a fetch after a message tells.
   * @type {Map<string, boolean>}
   */
  const hasMark = new Map();
  let channels = scope.child();
  let mostUnread = MOST_UNREAD;
  const fetches = refresher(scope, load, (error) => store.set({ error }), 100);

  async function fetchAll() {
    if (!me)
      return (await call("getRooms")).rooms.map((room) => ({ ...room, version: 0, readSeq: 0, unread: 0 }));
    /** @type {Wire.InboxRoom[]} */
    const all = [];
    for (let [offset, hasMore] = [0, true]; hasMore; offset += 100) {
      const page = await call("getInbox", { offset });
      all.push(...page.rooms);
      hasMore = page.hasMore;
    }
    return all;
  }

  async function load() {
    meanwhile = [];
    const heard = meanwhile;
    const [{ limits }, all] = await Promise.all([connected(), fetchAll()]).finally(() => {
      meanwhile = undefined;
    });
    if (!scope.isOpen) return;
    mostUnread = Math.min(MOST_UNREAD, limits.history);
    rooms = new Map(all.map((room) => [room.id, room]));
    const before = channels;
    channels = scope.child();
    for (const room of all) {
      if (room.readSeq < room.version) hasMark.set(room.id, true);
      if (me && isPublic(room)) hub.want(channels, `room-${room.id}`);
    }
    before.close();
    for (const [event, data] of heard) if (!apply(event, data)) fetches.soon();
    show();
  }

  /** @param {string} event @param {any} data @returns {boolean} whether the list is now known to be right */
  function apply(event, data) {
    const room = rooms?.get(data.roomId ?? data.room.id);
    if (event === "room-deleted") return !room;
    if (!room) return !data.room && !me;
    const changes =
      data.room ?? (event === "room-read" ? afterRead(room, data) : afterChange(room, event, data));
    if (changes) rooms?.set(room.id, { ...room, ...changes });
    return Boolean(changes);
  }

  /** @param {Wire.InboxRoom} room @param {Wire.RoomRead} data */
  function afterRead(room, { username, seq }) {
    if (username !== me) return {};
    const hadMark = hasMark.get(room.id) || !isPublic(room);
    hasMark.set(room.id, true);
    if (hadMark && seq <= room.readSeq) return {};
    return seq >= (room.lastMessage?.seq ?? 0) && seq <= room.version ? { readSeq: seq, unread: 0 } : null;
  }

  /** @param {Wire.InboxRoom} room @param {string} event @param {Wire.MessageUpdated} data */
  function afterChange(room, event, { version = NaN, message, messageId }) {
    if (!me || version <= room.version) return {};
    if (version !== room.version + 1) return null;
    const isLast = messageId === room.lastMessage?.id;
    if (event === "message-deleted") return isLast || room.unread ? null : { version };
    if (event === "message-updated")
      return isLast ? message && { version, lastMessage: message } : { version };
    if (message?.username === me) {
      if (me === "ryo") return null; // the AI's answers have this name too, and mark nothing
      hasMark.set(room.id, true);
    } else if (isPublic(room) && !hasMark.has(room.id)) {
      hasMark.set(room.id, false);
      return null;
    }
    const counts = message?.username !== me && (hasMark.get(room.id) || !isPublic(room));
    const unread = counts
      ? { unread: Math.min(room.unread + 1, mostUnread) }
      : { unread: 0, readSeq: version };
    return { version, lastMessage: message, ...unread };
  }

  function show() {
    if (!rooms) return;
    const shown = [...rooms.values()].map((room) => ({
      ...room,
      lastMessage: room.lastMessage && plain(room.lastMessage),
    }));
    shown.sort(
      (a, b) =>
        (b.lastMessage?.timestamp ?? 0) - (a.lastMessage?.timestamp ?? 0) || a.createdAt - b.createdAt,
    );
    store.set({ status: "ready", error: null, rooms: shown });
  }

  hub.want(scope, "chats-public");
  hub.hear(scope, (event, data, channel) => {
    const isListed =
      !channel?.startsWith("room-") || isPublic(rooms?.get(channel.slice(5)) ?? { type: "group" });
    if (event === "rooms-updated" || (event === MISSED && isListed)) return fetches.soon();
    if (
      channel?.startsWith("private-room-") ||
      !(isChange(event) || /^room-(read|created|updated|deleted)$/.test(event))
    )
      return;
    meanwhile?.push([event, data]);
    if (!apply(event, data)) fetches.soon();
    show();
  });
}
