// Builds what an app holds of a room: its snapshot, and what can be done in it.

import { sessionEnded } from "../base/http.js";
import { frozen, Store } from "../base/store.js";
import { MISSED } from "../live/hub.js";
import { deliver } from "../sending/delivery.js";
import { newKey, Outbox } from "../sending/outbox.js";
import { describe } from "../sending/uploads.js";
import { Follower } from "./follower.js";
import { lookup } from "./lookup.js";
import { growing, pending, plain } from "./message.js";
import { createPins } from "./pins.js";
import { marksRead } from "./timeline.js";

/** @import { Context } from "../index.js" */
/** @import { Scope } from "../base/scope.js" */
/** @import * as Types from "../types.js" */

/** @type {Types.RoomState} */
export const LOADING_ROOM = frozen({
  status: "loading",
  error: null,
  details: null,
  messages: [],
  streams: [],
  silentStreams: [],
  lookedUp: {},
  hasOlder: false,
  typing: [],
  reads: {},
});

const LARGEST_PAGE = 500;

/** @param {Context} context @param {string} roomId @returns {{ room: Types.Room, restart: () => void }} */
export function createRoom(context, roomId) {
  const { call, hub, session, clock, profiles } = context;
  const store = new Store(LOADING_ROOM, follow);
  const found = lookup(
    context,
    roomId,
    (wire) => shown(wire),
    (messages) => {
      for (const [id, message] of messages) follower?.lookedUp.keep(id, message);
      show();
    },
  );
  const { pins, restart: restartPins } = createPins(
    context,
    { id: roomId, subscribe: store.subscribe },
    () => follower?.pinsChangedAt,
    (wire) => shown(wire),
  );
  let marked = -1;
  /** @type {Map<string, Promise<unknown>>} Maps each message's id to its last change that is still on its way. */
  const changing = new Map();
  /** @type {Follower | undefined} */
  let follower;
  /** @type {Scope | undefined} */
  let following;
  /** @type {Outbox} */
  let outbox;

  /** This runs for each new session, since nothing of the last one may carry over. */
  function restart() {
    [follower, marked] = [undefined, -1];
    outbox = new Outbox(context, roomId, (entry) => deliver(context, roomId, entry, show), show);
    hub.hear(context.scope, (event) => event === MISSED && outbox.resume());
    store.set(LOADING_ROOM);
    follow();
    restartPins();
    outbox.resume();
  }

  function follow() {
    following?.close();
    if (!store.isWatched) return;
    following = context.scope.child();
    follower = new Follower(context, following, roomId, show, follower);
  }

  /** @param {Types.Wire.Message} wire */
  function shown(wire, withLinks = false) {
    return plain(wire, profiles.get(wire.username), {
      key: outbox.keys.get(wire.id) ?? follower?.streams.keys.get(wire.id),
      isBlocked: context.blocked.has(wire.username),
      urls: withLinks ? follower?.linksOf(wire) : undefined,
    });
  }

  function show() {
    const version = following?.isOpen && follower?.status === "ready" ? follower.timeline.version : Infinity;
    const [held, me] = [follower?.messages ?? [], session.username ?? ""];
    outbox.dropArrived(held, me, version);
    const messages = [
      ...held.map((wire) => shown(wire, true)),
      ...outbox.entries.map((entry) => pending(entry, profiles.get(me))),
    ];
    if (!follower) return store.set({ messages });
    const { status, error, details, timeline, typing, reads = [] } = follower;
    const answers = status === "ready" ? [...follower.streams.unfinished.values()] : [];
    const streams = (/** @type {Types.Stream["status"]} */ wanted) =>
      answers
        .filter((each) => each.status === wanted)
        .map((each) => growing(each, profiles.get(each.username), context.blocked.has(each.username)));
    store.set({
      status,
      error,
      details,
      messages,
      streams: streams("streaming"),
      silentStreams: streams("silent"),
      lookedUp: Object.fromEntries(
        [...follower.lookedUp.messages].map(([id, wire]) => [id, wire && shown(wire)]),
      ),
      hasOlder: timeline.hasOlder,
      typing: typing.names,
      reads: Object.fromEntries(reads),
    });
  }

  /** Changes to one message go one at a time, so that they land in order. @param {string} id @param {() => Promise<unknown>} change */
  async function inTurn(id, change) {
    const { scope } = context;
    const go = () => (scope.isOpen ? change() : Promise.reject(sessionEnded()));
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
    ...found,
    pins,
    send(text, { replyTo, data, mentions, mentionsEveryone, files = [] } = {}) {
      isTypingNews(false); // The message itself ends the typing for the others.
      const blobs = Array.from(files);
      const seenSeq = follower && (follower.timeline.messages.at(-1)?.seq ?? 0);
      const unsent = {
        key: newKey(),
        text,
        replyTo,
        data,
        mentions,
        mentionsEveryone: mentionsEveryone || undefined,
        seenSeq,
        timestamp: Math.round(clock.now),
      };
      // This is a copy, so that the app's own objects are neither frozen nor read later.
      const copy = {
        ...JSON.parse(JSON.stringify(unsent)),
        files: blobs.length ? blobs.map(describe) : undefined,
      };
      // What the next person wrote must not wait in storage, to go out when the last one returns.
      const stored = context.unsent;
      session.findsSomeoneElse().then(
        (found) => found && stored.finish(copy, false),
        () => {},
      );
      return outbox.send(copy, blobs);
    },
    retry: (key) => outbox.retry(key),
    discard: (key) => outbox.discard(key),
    edit: (messageId, content, { mentions } = {}) =>
      inTurn(messageId, () =>
        call("editMessage", { roomId, messageId, content, mentions: mentions && [...mentions] }),
      ),
    react: (messageId, emoji, on = true) =>
      inTurn(messageId, () => call("setReaction", { roomId, messageId, emoji, on })),
    pin: (messageId, on = true) => inTurn(messageId, () => call("setPin", { roomId, messageId, on })),
    unsend: (messageId) => inTurn(messageId, () => call("unsendMessage", { roomId, messageId })),
    async report(messageId, reason) {
      await call("reportMessage", { roomId, messageId, reason });
    },
    async setNotify(level) {
      await call("setNotify", { roomId, level });
    },
    async stopStream(clientId) {
      await call("stopStream", { roomId, clientId });
      // No message will come to take the place of one that has no text.
      for (const each of follower?.streams.unfinished.values() ?? [])
        if (each.clientId === clientId && !each.text.trim()) follower?.streams.end(each.key);
      show();
    },
    setTyping(typing = true) {
      // A failure is not worth an error, since the next keystroke says it again.
      if (isTypingNews(typing)) call("setTyping", { roomId, typing }).catch(() => {});
    },
    async markRead(upTo) {
      const held = follower?.timeline.messages ?? [];
      const newest =
        typeof upTo === "number" ? held.filter(({ seq = 0 }) => seq <= upTo).at(-1) : held.at(-1);
      const before = marked;
      const seq = newest?.seq ?? 0;
      if (!session.username || follower?.status !== "ready" || seq <= marked) return;
      marked = seq;
      if (seq && newest?.username === session.username && marksRead(newest)) {
        // The message may have come from another device, and this one may still show a notification.
        if (before < 0) hub.emit("room-read", { roomId, username: session.username, seq });
        return;
      }
      try {
        const { readSeq } = await call("markRead", { roomId, seq });
        hub.emit("room-read", { roomId, username: session.username, seq: readSeq });
      } catch (error) {
        marked = before;
        throw error;
      }
    },
    getDraft: () => context.drafts.read(session.username, roomId),
    setDraft: (draft) => context.drafts.write(session.username, roomId, draft),
    loadOlder: async (count) => follower?.loadOlder(typeof count === "number" ? count : undefined),
    async loadUntil(messageId) {
      const isLoaded = () => Boolean(follower?.timeline.messages.some(({ id }) => id === messageId));
      const wanted = isLoaded() ? null : await found.message(messageId);
      // A search can find a message whose event has yet to come.
      if (wanted && following?.isOpen && follower && wanted.seq > follower.timeline.version)
        await follower.sync();
      while (wanted && following?.isOpen && follower?.timeline.hasOlder && !isLoaded())
        await follower.loadOlder(LARGEST_PAGE);
      return isLoaded();
    },
  };
  restart();
  return { room, restart };
}
