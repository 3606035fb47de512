// What an app holds of a room: its snapshot, and what can be done in it.

import { Follower } from "./follower.js";
import { MISSED } from "./hub.js";
import { Outbox } from "./outbox.js";
import { frozen, Store } from "./store.js";
import { UNLOADED } from "./timeline.js";

/** @import { Context } from "./index.js" */
/** @import { Unsent } from "./outbox.js" */
/** @import { Scope } from "./scope.js" */
/** @import * as Types from "./types.js" */

/** @type {Types.RoomState} */
export const LOADING_ROOM = frozen({
  status: "loading",
  error: null,
  details: null,
  messages: [],
  hasOlder: false,
  typing: [],
  reads: {},
});

// The server remembers a clientId for ten minutes.
const SAFE_RETRY_MS = 540_000;

/** @param {Context} context @param {string} roomId @returns {{ room: Types.Room, restart: () => void }} */
export function createRoom(context, roomId) {
  const { call, hub, session } = context;
  const store = new Store(LOADING_ROOM, follow);
  let [marked, kept] = [-1, "[]"];
  /** @type {Follower | undefined} */
  let follower;
  /** @type {Scope | undefined} */
  let following;
  /** @type {Outbox} */
  let outbox;

  /** For each new session, since nothing of the last one's may carry over. */
  function restart() {
    const unsent = context.unsent(roomId);
    [follower, marked, kept] = [undefined, -1, "[]"];
    outbox = new Outbox(context.scope, deliver, show);
    hub.hear(context.scope, (event) => event === MISSED && outbox.hurry());
    store.set(LOADING_ROOM);
    follow();
    for (const entry of unsent) outbox.add(entry);
  }

  function follow() {
    following?.close();
    if (!store.isWatched) return;
    following = context.scope.child();
    follower = new Follower(context, following, roomId, follower?.timeline ?? UNLOADED, show);
  }

  function show() {
    const version = following?.isOpen && follower?.status === "ready" ? follower.timeline.version : Infinity;
    const messages = outbox.after(follower?.messages ?? [], session.username ?? "", version);
    // Only on a change, or an idle tab would wipe what another has queued.
    if (kept !== JSON.stringify(outbox.unsent)) context.keepUnsent(roomId, outbox.unsent);
    kept = JSON.stringify(outbox.unsent);
    if (!follower) return store.set({ messages });
    const { status, error, details, timeline, typing, reads = [] } = follower;
    store.set({
      status,
      error,
      details,
      messages,
      hasOlder: timeline.hasOlder,
      typing: typing.names,
      reads: Object.fromEntries(reads),
    });
  }

  /** @param {Unsent} entry */
  async function deliver({ key: clientId, text: content, replyTo, timestamp }) {
    const username = session.username ?? "";
    /** @param {Types.Wire.Message} message */
    const isIt = (message) => message.clientId === clientId && message.username === username;
    const isOld = Date.now() - timestamp > SAFE_RETRY_MS;
    const earlier = isOld && (await call("getMessages", { roomId, limit: "100" })).messages.find(isIt);
    return earlier || (await call("sendMessage", { roomId, username, content, clientId, replyTo })).message;
  }

  /** @type {Types.Room} */
  const room = {
    id: roomId,
    getSnapshot: store.getSnapshot,
    subscribe: store.subscribe,
    send(text, { replyTo } = {}) {
      follower?.typing.isNews(false); // the message itself ends it for the others
      return outbox.send(text, replyTo);
    },
    retry: (key) => outbox.retry(key),
    discard: (key) => outbox.discard(key),
    async edit(messageId, content) {
      await call("editMessage", { roomId, messageId, content });
    },
    async react(messageId, emoji, on = true) {
      await call("setReaction", { roomId, messageId, emoji, on });
    },
    async unsend(messageId) {
      await call("unsendMessage", { roomId, messageId });
    },
    setTyping(typing = true) {
      // Not worth an error: the next keystroke says it again.
      if (follower?.typing.isNews(typing)) call("setTyping", { roomId, typing }).catch(() => {});
    },
    async markRead() {
      const [before, newest] = [marked, follower?.timeline.messages.at(-1)];
      const seq = newest?.seq ?? 0;
      if (!session.username || follower?.status !== "ready" || seq <= marked) return;
      marked = seq;
      if (seq && newest?.username === session.username && session.username !== "ryo") return; // sending marked it
      try {
        const { readSeq } = await call("markRead", { roomId, seq });
        hub.emit("room-read", { roomId, username: session.username, seq: readSeq });
      } catch (error) {
        marked = before;
        throw error;
      }
    },
    loadOlder: async () => follower?.loadOlder(),
  };
  restart();
  return { room, restart };
}
