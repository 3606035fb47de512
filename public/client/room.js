// What an app holds of a room: its snapshot, and what can be done in it.

import { Follower } from "./follower.js";
import { ChatError, hasCode } from "./http.js";
import { MISSED } from "./hub.js";
import { pending, plain } from "./message.js";
import { newKey, Outbox } from "./outbox.js";
import { frozen, Store } from "./store.js";
import { UNLOADED } from "./timeline.js";

/** @import { Context } from "./index.js" */
/** @import { Scope } from "./scope.js" */
/** @import * as Types from "./types.js" */
/** @import { Unsent } from "./unsent.js" */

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
  const { call, hub, session, clock, profiles } = context;
  const store = new Store(LOADING_ROOM, follow);
  let marked = -1;
  /** @type {Map<string, Promise<unknown>>} By message id, the last change that is still on its way. */
  const changing = new Map();
  /** @type {Follower | undefined} */
  let follower;
  /** @type {Scope | undefined} */
  let following;
  /** @type {Outbox} */
  let outbox;

  /** For each new session, since nothing of the last one's may carry over. */
  function restart() {
    [follower, marked] = [undefined, -1];
    outbox = new Outbox(context, roomId, deliver, show);
    hub.hear(context.scope, (event) => event === MISSED && outbox.resume());
    store.set(LOADING_ROOM);
    follow();
    outbox.resume();
  }

  function follow() {
    following?.close();
    if (!store.isWatched) return;
    following = context.scope.child();
    follower = new Follower(context, following, roomId, follower?.timeline ?? UNLOADED, show);
  }

  function show() {
    const version = following?.isOpen && follower?.status === "ready" ? follower.timeline.version : Infinity;
    const [held, me] = [follower?.messages ?? [], session.username ?? ""];
    outbox.dropArrived(held, me, version);
    const messages = [
      ...held.map((each) =>
        plain(
          each,
          profiles.get(each.username),
          outbox.keys.get(each.id),
          context.blocked.has(each.username),
        ),
      ),
      ...outbox.entries.map((entry) => pending(entry, profiles.get(me))),
    ];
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
  async function deliver({ key: clientId, text: content, replyTo, data, mentions, timestamp }) {
    const username = session.username ?? "";
    /** @param {Types.Wire.Message} message */
    const isIt = (message) => message.clientId === clientId && message.username === username;
    const isOld = Math.abs(clock.now - timestamp) > SAFE_RETRY_MS;
    const earlier = isOld && (await call("getMessages", { roomId, limit: 100 })).messages.find(isIt);
    if (earlier) return earlier;
    if (username !== (session.username ?? "")) throw new ChatError("The session has ended", "closed");
    const fields = { roomId, username, content, clientId, data, mentions };
    const { message } = await call("sendMessage", { ...fields, replyTo }).catch((error) =>
      // The message that it answers has gone.
      replyTo && hasCode(error, "not_found") ? call("sendMessage", fields) : Promise.reject(error),
    );
    return message;
  }

  /** Changes to one message go one at a time, so that they land in order. @param {string} id @param {() => Promise<unknown>} change */
  async function inTurn(id, change) {
    const { scope } = context;
    const go = () =>
      scope.isOpen ? change() : Promise.reject(new ChatError("The session has ended", "closed"));
    const turn = changing.get(id)?.then(go, go) ?? go();
    changing.set(id, turn);
    await turn.finally(() => changing.get(id) === turn && changing.delete(id));
  }

  /** @param {boolean} isTyping */
  const isTypingNews = (isTyping) => following && follower?.typing.isNews(following, isTyping);

  /** @type {Types.Room} */
  const room = {
    id: roomId,
    getSnapshot: store.getSnapshot,
    subscribe: store.subscribe,
    send(text, { replyTo, data, mentions } = {}) {
      isTypingNews(false); // the message itself ends it for the others
      return outbox.send({
        key: newKey(),
        text,
        replyTo,
        mentions: mentions && [...mentions],
        data: data && JSON.parse(JSON.stringify(data)),
        timestamp: Math.round(clock.now),
      });
    },
    retry: (key) => outbox.retry(key),
    discard: (key) => outbox.discard(key),
    edit: (messageId, content, { mentions } = {}) =>
      inTurn(messageId, () =>
        call("editMessage", { roomId, messageId, content, mentions: mentions && [...mentions] }),
      ),
    react: (messageId, emoji, on = true) =>
      inTurn(messageId, () => call("setReaction", { roomId, messageId, emoji, on })),
    unsend: (messageId) => inTurn(messageId, () => call("unsendMessage", { roomId, messageId })),
    async report(messageId, reason) {
      await call("reportMessage", { roomId, messageId, reason });
    },
    async setNotify(level) {
      await call("setNotify", { roomId, level });
    },
    setTyping(typing = true) {
      // Not worth an error: the next keystroke says it again.
      if (isTypingNews(typing)) call("setTyping", { roomId, typing }).catch(() => {});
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
